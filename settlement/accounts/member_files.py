"""Files of members' bank accounts and required securities."""

from settlement.accounts.models import BankAccount, RequiredSecurity
from wesm.changes.second_person import Decision
from wesm.importing.kinds.registration import VALID_TO, NonOverlappingFile
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, Day, Text
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile
from wesm.registry.models import Participant


class BankAccounts(RecordFile):
    name = "bank accounts"
    model = BankAccount
    key = ("participant",)
    columns = (
        Column("participant", Code(Participant)),
        Column("bank", Text()),
        Column("account_name", Text(), "holder"),
        Column("account_number", Text(), "number"),
        Column("status", Choice(Decision.values), optional=True),
        Column("decision", Text(), optional=True),
    )


class RequiredSecurities(NonOverlappingFile):
    name = "required securities"
    model = RequiredSecurity
    key = ("participant", "valid_from")
    columns = (
        Column("participant", Code(Participant)),
        Column("required_security", cells.POSITIVE_PESOS, "amount"),
        Column("valid_from", Day(), may_be_empty=True),
        VALID_TO,
        Column("reason", Text(), optional=True),
    )
