"""Models of the ledger, payments, securities, payouts and margin calls."""

from settlement.accounts.models.bank import BankLine, BankMatch, BankOverlap
from settlement.accounts.models.copies import BroughtForward, DayNets
from settlement.accounts.models.decisions import MarginCall, Payout, PayoutLine
from settlement.accounts.models.ledger import Account, Entry, Posting
from settlement.accounts.models.payments import Payment
from settlement.accounts.models.securities import Security

__all__ = [
    "Account",
    "BankLine",
    "BankMatch",
    "BankOverlap",
    "BroughtForward",
    "DayNets",
    "Entry",
    "MarginCall",
    "Payment",
    "Payout",
    "PayoutLine",
    "Posting",
    "Security",
]
