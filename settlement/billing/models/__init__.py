from settlement.billing.models.cash import FlowBack, Payment, TreasuryRate
from settlement.billing.models.periods import BillingPeriod, Holiday, ManualAdjustment
from settlement.billing.models.statements import Issue, Stage, Statement, StatementItem

__all__ = [
    "BillingPeriod",
    "FlowBack",
    "Holiday",
    "Issue",
    "ManualAdjustment",
    "Payment",
    "Stage",
    "Statement",
    "StatementItem",
    "TreasuryRate",
]
