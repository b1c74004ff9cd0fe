"""Billing models: periods, statements, approvals, filings and payments."""

from settlement.billing.models.cash import FlowBack, Payment, TreasuryRate
from settlement.billing.models.decisions import Filing, IssueRequest, PublishedReport
from settlement.billing.models.periods import BillingPeriod, Holiday, ManualAdjustment
from settlement.billing.models.statements import Issue, Stage, Statement, StatementItem

__all__ = [
    "BillingPeriod",
    "Filing",
    "FlowBack",
    "Holiday",
    "Issue",
    "IssueRequest",
    "ManualAdjustment",
    "Payment",
    "PublishedReport",
    "Stage",
    "Statement",
    "StatementItem",
    "TreasuryRate",
]
