"""The file format for loading claims."""

from typing import Any

from settlement.claims.models import Claim
from settlement.rules.five_minute.compensation import Ground
from wesm.importing.kinds.notices import FIRST_INTERVAL, LAST_INTERVAL
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, Code, Text
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile, Row
from wesm.registry.models import Resource


class Claims(RecordFile):
    name = "claims"
    model = Claim
    columns = (
        Column("claim", Code(Claim, may_be_new=True), "code"),
        Column("resource", Code(Resource)),
        Column("ground", Choice(Ground)),
        FIRST_INTERVAL,
        LAST_INTERVAL,
        Column("approved_cost", cells.POSITIVE_PESOS, may_be_empty=True),
        Column("fuel_cost", cells.POSITIVE_PESOS, optional=True),
        Column("operating_cost", cells.POSITIVE_PESOS, optional=True),
        Column("status", Choice(Claim.Status.values), optional=True),
        Column("decision", Text(), optional=True),
    )
    defaults = {"status": Claim.Status.APPROVED.value}

    def checked_together(self, rows: list[Row], records: list[Any]) -> list[Row]:
        approved = [claim for claim in records if claim.status == Claim.Status.APPROVED]
        sound = []
        for row in rows:
            claim = row.record
            rivals = (other for other in approved if other is not claim and other.resource_id == claim.resource_id)
            rival = next((other for other in rivals if other.span.overlap(claim.span)), None)
            if rival and claim.status == Claim.Status.APPROVED:
                row.fault(f"claims {claim} and {rival} overlap, and no interval is compensated twice")
            else:
                sound.append(row)
        return sound
