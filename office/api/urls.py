"""The API's URL routes."""

from django.urls import re_path
from drf_spectacular.views import SpectacularAPIView

from office.api.master.views import VIEWS as MASTER_DATA
from office.api.routing import Router
from office.api.tables.views import Tables
from office.api.views import (
    accounts,
    bank,
    books,
    changes,
    declarations,
    explanations,
    issues,
    metering,
    offers,
    pages,
    queries,
    reports,
    resettlements,
    runs,
    statements,
    submissions,
    tasks,
    what_ifs,
)
from office.api.views.tokens import TokenView

VIEWS = {
    **MASTER_DATA,
    "uploads": submissions.Uploads,
    "submissions": submissions.Submissions,
    "changes": changes.Changes,
    "missing-data": submissions.MissingData,
    "accepted-findings": metering.AcceptedFindings,
    "meter-estimates": metering.MeterEstimates,
    "reapplied-mappings": metering.ReappliedMappings,
    "declarations": declarations.Declarations,
    "offers": offers.Offers,
    "tasks": tasks.Tasks,
    "runs": runs.Runs,
    "dispatch-runs": runs.DispatchRuns,
    "what-ifs": what_ifs.WhatIfs,
    "tables": Tables,
    "explanations": explanations.Explanations,
    "issues": issues.Issues,
    "approvals": issues.Approvals,
    "resettlements": resettlements.Resettlements,
    "covering-summaries": resettlements.CoveringSummaries,
    "statements": statements.Statements,
    "queries": queries.Queries,
    "reconciliations": queries.Reconciliations,
    "accounts": accounts.Accounts,
    "payouts": accounts.Payouts,
    "bank-lines": bank.BankLines,
    "interest-entries": books.InterestEntries,
    "default-notices": books.DefaultNotices,
    "margin-calls": accounts.MarginCalls,
    "reports": reports.Reports,
    "published-reports": reports.PublishedReports,
    "report-versions": reports.ReportVersions,
    "pass-throughs": reports.PassThroughs,
    "audit-packs": reports.AuditPacks,
}

router = Router()
for prefix, view in VIEWS.items():
    router.register(prefix, view, basename=prefix)

app_name = "api"
urlpatterns = [
    re_path("^token/?$", TokenView.as_view(), name="token"),
    re_path("^schema/?$", SpectacularAPIView.as_view(), name="schema"),
    re_path("^docs/?$", pages.DocsView.as_view(), name="docs"),
    *router.urls,
    re_path("", pages.UnknownView.as_view(), name="unknown"),
]
