"""Whatever is changed, in whatever order, the log finds all that pinning every day would."""

from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from itertools import count

from django.db import transaction
from django.utils import timezone
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

from office.models import CachedCorrections
from office.workflows.closing.period_status import period_statuses
from office.workflows.loading import load_files
from office.workflows.records import changing_records
from office.workflows.withdrawals import withdraw_submission
from settlement.billing.models import ManualAdjustment
from settlement.billing.reached_periods import latest_issues
from settlement.claims.models import Claim
from settlement.runs.out_of_date import out_of_date
from tests.changes import all_bill_inputs, transfer_resource
from tests.markets import THREE_MONTHS
from wesm.changes.authors import Author
from wesm.changes.editing import make_edit
from wesm.changes.edits import Edit
from wesm.core.errors import WesmError
from wesm.marketdata.models import Submission
from wesm.registry import models

PERIODS, AUTHOR = list(THREE_MONTHS[:2]), Author("clerk", "A test")
# Around each end of the two periods, and the days of March that April's first days look back on.
DAYS = st.sampled_from([date(2026, 2, 25) + timedelta(days=n) for n in (0, 1, 13, 24, 26, 28, 29, 30, 59, 60)])
RESOURCES, MEMBERS = st.sampled_from(["N1", "S1", "C1"]), st.sampled_from(["NORTH", "SOUTH", "CITY", "MILL"])
SMALL = st.integers(1, 3)
# Each kind's file: its header, and a row for a day, a resource, a member and a number.
FILES = {
    "interval_end,resource,mwh": "{day} 23:55,{resource},{number}",
    "interval_end,resource,price,schedule_mw": "{day} 23:55,{resource},{number}000,5",
    "interval_end,resource,snapshot_mw": "{day} 10:00,{resource},{number}",
    "interval_end,seller,buyer,mwh": "{day} 10:00,N1,C1,{number}",
    "parameter,value,valid_from": "mitigation_cap,{number}000,{day}\nvat_rate,0.1{number},{day}",
    "parameter,value,valid_from,source": "market_fee_rate,{number},{day},Made up\nsecurity_days,{number},{day},",
    "participant,vat,valid_from": "{member},zero-rated,{day}",
    "participant,name,billed_through,valid_from": "MILL,Mill,SOUTH,{day}",
    "resource,participant,kind,region,valid_from": "NEW{number},{member},customer,LUZON,{day}",
    "region,first_interval,last_interval": "LUZON,{day} 10:00,{day} 1{number}:00",
    "island,resource": "ISLE,{resource}",
    "region,island,first_interval,last_interval": "LUZON,ISLE,{day} 15:00,{day} 16:00",
    "resource,first_interval,last_interval,approved_price": "{resource},{day} 00:05,{day} 24:00,{number}",
    "resource,period,rate": "{resource},2026-0{number},1\n{resource},2026-04,{number}",
    "resource,first_interval,last_interval,reason,min_mw": "N1,{day} 00:05,{day} 24:00,security,{number}",
    "adjustment,period,participant,amount,counterparty,reason": "A{number},{day:%Y-%m},{member},{number},,Made up",
}
# A field of each kind that may or may not matter, and its next value.
EDITS = [
    (models.Registration, "max_mw", lambda day, number: Decimal(number)),
    (models.Registration, "fuel", lambda day, number: f"fuel {number}"),
    (models.Registration, "valid_to", lambda day, number: day),
    (models.Registration, "valid_from", lambda day, number: day),
    (models.Participant, "name", lambda day, number: f"Name {number}"),
    (models.Participant, "vat", lambda day, number: ("standard", "zero-rated")[number % 2]),
    (models.Participant, "code", lambda day, number: f"P{day:%m%d}{number}"),
    (models.Resource, "code", lambda day, number: f"R{day:%m%d}{number}"),
    (models.Parameter, "valid_from", lambda day, number: day),
    (models.VatStatus, "valid_from", lambda day, number: day),
    (models.Island, "code", lambda day, number: f"ISLE{number}"),
    (models.Intervention, "kind", lambda day, number: ("suspension", "prolonged")[number % 2]),
    (models.OverridingLimit, "min_mw", lambda day, number: Decimal(number)),
    (Claim, "approved_cost", lambda day, number: Decimal(number)),
    (Claim, "status", lambda day, number: ("approved", "rejected")[number % 2]),
    (ManualAdjustment, "period", lambda day, number: f"{day:%Y-%m}"),
]


def newest(model, back):
    records = list(model.objects.order_by("-pk")[:back])
    return records[-1] if records else None


class Office(RuleBasedStateMachine):
    wesm, outcomes, names = None, set(), count()

    def __init__(self):
        super().__init__()
        self.savepoint, self.inputs = transaction.savepoint(), all_bill_inputs()
        self.first_submission = Submission.objects.latest("pk").pk + 1

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def check(self, change):
        """The change gives the periods that it says it reaches."""
        with suppress(WesmError), transaction.atomic():
            named, before, self.inputs = change(), self.inputs, all_bill_inputs()
            assert named == [period for period in PERIODS if before[period] != self.inputs[period]]
            self.outcomes.add(tuple(named))
            for issue in latest_issues():
                run, span = issue.run, issue.period.span
                assert out_of_date(run, span) == out_of_date(run, span, every_day=True)
            cached = [(each.unsettled, each.unbilled) for each in period_statuses(PERIODS)]
            with transaction.atomic():
                CachedCorrections.objects.all().delete()
                assert cached == [(each.unsettled, each.unbilled) for each in period_statuses(PERIODS)]
                transaction.set_rollback(True)

    def check_edits(self, make):
        def change():
            with changing_records(AUTHOR) as consequences:
                make()
            return consequences.issued_periods

        self.check(change)

    @rule(
        headers=st.sets(st.sampled_from(list(FILES)), min_size=1, max_size=2),
        day=DAYS,
        resource=RESOURCES,
        member=MEMBERS,
        number=SMALL,
    )
    def load(self, headers, **cells):
        paths = self.wesm.write(
            **{f"file{next(self.names)}": f"{each}\n{FILES[each].format(**cells)}" for each in sorted(headers)}
        )
        self.check(lambda: load_files(paths, who="clerk", when=timezone.now()).issued_periods)

    @rule(back=SMALL)
    def withdraw(self, back):
        if (submission := newest(Submission, back)).pk >= self.first_submission:
            self.check(lambda: withdraw_submission(submission, AUTHOR, timezone.now()).issued_periods)

    @rule(edit=st.sampled_from(EDITS), back=SMALL, day=DAYS, number=SMALL)
    def edit(self, edit, back, day, number):
        model, field, value = edit
        if record := newest(model, back):
            self.check_edits(lambda: make_edit(Edit.of(record, **{field: value(day, number)}), AUTHOR))

    @rule(model=st.sampled_from(list(dict.fromkeys(each[0] for each in EDITS))), back=SMALL)
    def delete(self, model, back):
        if record := newest(model, back):
            self.check_edits(lambda: make_edit(Edit.deleting(record), AUTHOR))

    @rule(resource=SMALL, owner=SMALL, day=DAYS)
    def transfer(self, resource, owner, day):
        sold, buyer = newest(models.Resource, resource), newest(models.Participant, owner)
        self.check_edits(lambda: transfer_resource(sold, buyer, day, AUTHOR))


def test_the_log_never_misses_a_change_that_pinning_would_find(months_that_look_back):
    Office.wesm = months_that_look_back
    run_state_machine_as_test(Office, settings=settings(max_examples=8, stateful_step_count=14))
    assert Office.outcomes == {(), ("2026-03",), ("2026-04",), ("2026-03", "2026-04")}
