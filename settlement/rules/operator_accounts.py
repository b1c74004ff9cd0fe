"""The operator's accounts, each declared once. With the members' amounts, they add up to zero on every issue.

docs/extending.md shows how to add one. Issues and the ledger store the names, so none may be renamed or removed.
"""

from dataclasses import dataclass

LONGEST_JOURNAL_NAME = 12  # the width of a posting's `account`


@dataclass(frozen=True)
class OperatorAccount:
    name: str  # as a charge's `account` and the API give it
    label: str
    ledger_code: str = ""  # in the general ledger, unless there is a parameter ledger_code_JOURNAL_NAME

    def __post_init__(self) -> None:
        if len(self.journal_name) > LONGEST_JOURNAL_NAME:
            raise ValueError(f"{self.journal_name} is longer than the journal's {LONGEST_JOURNAL_NAME} characters.")

    @property
    def journal_name(self) -> str:
        return self.name.removesuffix("_account")


UNALLOCATED = OperatorAccount("unallocated_account", "Unallocated")
ROUNDING = OperatorAccount("rounding_account", "Rounding")

# In the order of a statement's proof of balance.
OPERATOR_ACCOUNTS = [OperatorAccount("fee_account", "Fee"), UNALLOCATED, ROUNDING]
