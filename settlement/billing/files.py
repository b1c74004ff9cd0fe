"""Files of the billing records that staff keep."""

from settlement.billing.models import EarnedInterest, FlowBack, Holiday, ManualAdjustment, TreasuryRate
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Day, Text, YesOrNo
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile
from wesm.importing.record_rows import Row
from wesm.registry.models import Participant


class ManualAdjustments(RecordFile):
    needs_commit_lock = True
    name = "manual adjustments"
    model = ManualAdjustment
    columns = (
        Column("adjustment", Code(ManualAdjustment, may_be_new=True), "code"),
        Column("period", Text()),
        Column("participant", Code(Participant)),
        Column("amount", cells.PESOS),
        Column("counterparty", Code(Participant), may_be_empty=True),
        Column("reason", Text()),
        Column("bears_vat", YesOrNo(), optional=True),
    )


class Holidays(RecordFile):
    name = "holidays"
    model = Holiday
    key = ("day",)
    columns = (Column("holiday", Day(), "day"), Column("name", Text()), Column("observed", YesOrNo(), optional=True))


class TreasuryRates(RecordFile):
    name = "T-bill rates"
    model = TreasuryRate
    key = ("day",)
    columns = (Column("day", Day()), Column("t_bill_percent", cells.PERCENT, "percent"))


class FlowBacks(RecordFile):
    needs_commit_lock = True
    name = "flow-backs"
    model = FlowBack
    key = ("period", "flowed_back_on")
    columns = (
        Column("period", Text()),
        Column("flowed_back_on", Day()),
        Column("amount", cells.POSITIVE_PESOS, optional=True),
        Column("due_on", Day(), optional=True),
    )

    def store_rows(self, rows: list[Row]) -> None:
        """Store the rows one by one, and last those with no amount, which take what the others leave."""
        for row in sorted(rows, key=lambda row: (row.values.get("amount") is None, row.values["flowed_back_on"])):
            super().store_rows([row])


class EarnedInterests(RecordFile):
    name = "interest earned"
    model = EarnedInterest
    key = ("period", "credited_on")
    columns = (
        Column("period", Text()),
        Column("credited_on", Day()),
        Column("interest_earned", cells.POSITIVE_PESOS, "amount"),
        Column("reference", Text(), optional=True),
    )
