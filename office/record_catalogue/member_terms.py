"""The kinds of members' bank accounts and required securities."""

from settlement.accounts.models import BankAccount, RequiredSecurity
from wesm.changes.kinds import RecordKind
from wesm.changes.second_person import SecondPerson

KINDS = (
    RecordKind(
        BankAccount,
        fixed=("participant",),
        second_person=SecondPerson("accounts.approve_payout", ("bank", "holder", "number"), decides_own_change=False),
    ),
    RecordKind(RequiredSecurity),
)
