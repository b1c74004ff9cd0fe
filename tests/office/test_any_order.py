"""Whatever is loaded, withdrawn, edited, settled and issued, in any order, the bills add up to a fresh settlement.

The model below keeps its own account of what is in force, and works the amounts out with no code of the product's.
"""

from collections import defaultdict
from decimal import Decimal

from django.db import transaction
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from settlement.billing.models import ManualAdjustment, StatementItem
from tests.conftest import BUSY, MONTH
from wesm.core.errors import WesmError
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant

OWNERS = {"N1": "NORTH", "S1": "SOUTH", "C1": "CITY", "M1": "MILL"}
PRICES = {"N1": 3800, "S1": 5200, "C1": 5300, "M1": 4100}
METERED = {"N1": 75, "S1": 25, "C1": -60, "M1": -38}
BCQ = {"N1": -40 * 3800, "C1": 40 * 3800}
FEE = 2


def office_on(wesm):
    class Office(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.savepoint = transaction.savepoint()
            self.files, self.manual, self.final = {}, 0, False  # each submission's meter values, in order

        def metered(self):
            return METERED | {code: mwh for values in self.files.values() for code, mwh in values.items()}

        # Few values, so that files often repeat one another.
        @rule(shifts=st.dictionaries(st.sampled_from(sorted(METERED)), st.integers(0, 2), min_size=1))
        def load(self, shifts):
            values = {code: METERED[code] + shift for code, shift in shifts.items()}
            changes = self.metered() != self.metered() | values
            rows = [f"{BUSY},{code},{mwh}" for code, mwh in values.items()]
            assert ("Nothing changed" in wesm.load(meter="\n".join(["interval_end,resource,mwh", *rows]))) != changes
            if changes:
                self.files[Submission.objects.latest("pk").pk] = values

        @precondition(lambda self: self.files)
        @rule(pick=st.integers(0, 9))
        def withdraw(self, pick):
            del self.files[number := list(self.files)[pick % len(self.files)]]
            wesm("withdraw", number, "--why", "Made up")
            assert {
                code: Decimal(mwh) for code, mwh in wesm.column("meter", BUSY, "mwh", "resource").items()
            } == self.metered()

        @rule(amount=st.integers(1, 3))
        def edit(self, amount):
            self.manual, parties = amount, {each.code: each for each in Participant.objects.all()}
            values = {"participant": parties["CITY"], "counterparty": parties["NORTH"], "amount": amount}
            ManualAdjustment.objects.update_or_create(values, code="MA1", period=MONTH, reason="Made up")

        @rule()
        def settle(self):
            wesm("settle", MONTH)

        @rule(settling=st.booleans())
        def issue(self, settling):
            if settling:
                self.settle()
            try:
                wesm("issue", MONTH, "--stage", "adjustment" if self.final else "final")
            except WesmError as refusal:
                if not settling and "Settle again" in str(refusal):
                    return
                if "nothing to adjust" not in str(refusal):
                    raise
            self.final = True
            self.check_the_bills()

        def check_the_bills(self):
            billed = defaultdict(Decimal)
            for member, charge, amount in StatementItem.objects.values_list("member__code", "charge", "amount"):
                billed[member, charge] += amount
            energy = {code: PRICES[code] * mwh + BCQ.get(code, 0) for code, mwh in self.metered().items()}
            for code, owner in OWNERS.items():
                assert billed[owner, "energy"] == energy[code]
                assert billed[owner, "market_fee"] == -FEE * max(self.metered()[code], 0)
            assert (billed["CITY", "manual_adjustment"], billed["NORTH", "manual_adjustment"]) == (
                self.manual,
                -self.manual,
            )
            shares = sum(amount for (_, charge), amount in billed.items() if charge.startswith("nss"))
            assert abs(shares + sum(energy.values())) <= Decimal("0.04")  # each is rounded

        def teardown(self):
            try:
                self.issue(settling=True)
            finally:
                transaction.savepoint_rollback(self.savepoint)

    return Office


def test_what_is_billed_in_all_is_a_fresh_settlement_of_what_is_in_force(month):
    run_state_machine_as_test(
        office_on(month), settings=settings(max_examples=6, stateful_step_count=14, phases=[Phase.generate])
    )
