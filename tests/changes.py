"""What tests use to transfer a resource, and to see without the change log which bills a change has moved."""

from office.workflows.transfers import make_edits, transfer
from settlement.billing.reached_periods import bill_inputs, latest_issues
from settlement.runs.out_of_date import pinned_days
from settlement.runs.pinning import Pinner


def all_bill_inputs():
    """Pins every day of every issued period."""
    return bill_inputs({issue: pinned_days(issue.run, issue.period.span) for issue in latest_issues()}, Pinner())


class IssuedPeriodsSnapshot:
    def __init__(self):
        self._before = all_bill_inputs()

    def reached(self):
        after = all_bill_inputs()
        return [period for period, inputs in self._before.items() if after[period] != inputs]


def transfer_resource(resource, participant, first_day, author):
    return make_edits(transfer(resource, participant, first_day), author)
