"""The basis of a bill: a billing period, and the settlement run that it is billed from."""

from dataclasses import dataclass

from settlement.billing.billing_runs import latest_billing_run
from settlement.billing.models import BillingPeriod
from settlement.rules.editions import Edition
from settlement.runs import results
from settlement.runs.models import Run
from settlement.runs.pinned_day import edition_for
from wesm.changes.findings import Finding, as_faults
from wesm.core.calendar import Span
from wesm.jobs.runs import overlapping

UNOWNED_WARNING = "is not registered, so its meter data"  # in the warnings of every release's runs


@dataclass(frozen=True)
class Basis:
    period: BillingPeriod
    run: Run

    @property
    def span(self) -> Span:
        """The part of the period that the run covers."""
        shared = self.period.span.overlap(self.run.span)
        assert shared
        return shared

    @property
    def edition(self) -> Edition:
        """The edition of the rules on the last day covered, used by the formulas that apply to the whole period."""
        return edition_for(results.days_of(self.run, Span(self.span.last, self.span.last))[0])

    def final_statement_faults(self) -> list[Finding]:
        """Return the reasons, if any, why final statements cannot be issued from this run."""
        partial = [f"{self.run} covers only {self.span.in_words()}."] if self.span != self.period.span else []
        return as_faults(*partial) + results.final_statement_faults(self.run, self.span)

    def unowned_energy_warnings(self) -> list[str]:
        """Return the run's warnings, for the period's days, of metered energy that it left out as it has no owner."""
        days = self.run.settled_days().filter(overlapping(self.span, "inputs__")).order_by("inputs__first_interval")
        return [text for texts in days.values_list("warnings", flat=True) for text in texts if UNOWNED_WARNING in text]


def latest_basis(name: str) -> Basis:
    """Return the period with its latest billing run.

    The period is unsaved if nothing has been issued or asked for yet, since reading creates no record.
    """
    run = latest_billing_run(name)
    return Basis(BillingPeriod.objects.filter(name=name).first() or BillingPeriod(name=name), run)
