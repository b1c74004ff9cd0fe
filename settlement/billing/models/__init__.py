"""Billing models: periods, statements, approvals, filings and flow-backs."""

from settlement.billing.models.decisions import Filing, IssueRequest, PublishedReport, ReportVersion
from settlement.billing.models.flow_backs import FlowBack, TreasuryRate
from settlement.billing.models.periods import BillingPeriod, Holiday, ManualAdjustment
from settlement.billing.models.resettlements import Outcome, Resettlement
from settlement.billing.models.statement_files import StatementFile, StatementFilePart
from settlement.billing.models.statements import Issue, Stage, Statement, StatementItem
from settlement.billing.models.surplus_records import EarnedInterest, PassThrough

__all__ = [
    "BillingPeriod",
    "EarnedInterest",
    "Filing",
    "FlowBack",
    "Holiday",
    "Issue",
    "IssueRequest",
    "ManualAdjustment",
    "Outcome",
    "PassThrough",
    "PublishedReport",
    "ReportVersion",
    "Resettlement",
    "Stage",
    "Statement",
    "StatementFile",
    "StatementFilePart",
    "StatementItem",
    "TreasuryRate",
]
