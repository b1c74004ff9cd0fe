"""Models of the ledger, payments, securities, payouts and margin calls."""

from settlement.accounts.models.bank import BankLine, BankMatch, BankOverlap
from settlement.accounts.models.bank_accounts import BankAccount
from settlement.accounts.models.copies import BroughtForward, DayNets
from settlement.accounts.models.decisions import DefaultNotice, MarginCall, Payout, PayoutLine
from settlement.accounts.models.ledger import Account, Entry, Posting
from settlement.accounts.models.payments import Payment
from settlement.accounts.models.securities import RequiredSecurity, Security

__all__ = [
    "Account",
    "BankAccount",
    "BankLine",
    "BankMatch",
    "BankOverlap",
    "BroughtForward",
    "DayNets",
    "DefaultNotice",
    "Entry",
    "MarginCall",
    "Payment",
    "Payout",
    "PayoutLine",
    "Posting",
    "RequiredSecurity",
    "Security",
]
