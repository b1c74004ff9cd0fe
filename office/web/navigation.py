"""The sidebar, grouped by job. It offers only what the user may open."""

from typing import Any

from django.apps import apps
from django.http import HttpRequest
from django.utils.text import capfirst

from office.access import Access, is_staff, is_staff_or_member, may_manage_company_users, may_start_runs, may_upload
from office.web.inline import url

# The lists of records, which fold away below the pages.
MODELS_BY_GROUP = {
    "Registration": (
        "registry.Participant registry.Resource registry.Registration registry.Contract registry.TransmissionRight "
        "registry.Meter registry.MeterMapping registry.DirectMemberChange registry.VatStatus registry.Zone "
        "registry.WithholdingStatus registry.MemberCategory registry.Parameter"
    ),
    "Network": (
        "registry.Node dispatch.Line dispatch.Link dispatch.BranchGroup dispatch.GroupLine dispatch.ProviderCap "
        "dispatch.CapMember dispatch.Contingency dispatch.ContingencyLine"
    ),
    "Notices": (
        "dispatch.Outage dispatch.LineRating dispatch.LinkRating dispatch.LinkSchedule registry.OverridingLimit "
        "dispatch.ErroneousConstraint registry.Intervention registry.Island registry.IslandMember "
        "registry.ApprovedPrice registry.FuelRate"
    ),
    "Runs and data": (
        "runs.Run dispatch.DispatchRun operations.Task operations.Timetable operations.Mail marketdata.Submission"
    ),
    "Billing records": (
        "billing.IssueRequest billing.Issue billing.Statement claims.Claim claims.Evidence billing.ManualAdjustment "
        "billing.FlowBack billing.EarnedInterest billing.Filing billing.TreasuryRate billing.Holiday "
        "billing.BillingPeriod"
    ),
    "Cash records": (
        "billing.Payment accounts.BankAccount accounts.Security accounts.RequiredSecurity accounts.MarginCall"
    ),
    "People": "auth.User auth.Group axes.AccessAttempt axes.AccessLog signin.Download",
}


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    access = Access(request.user)
    jobs = [
        {"title": job, "items": [{"title": title, "icon": icon, "link": url(name)} for title, icon, name in pages]}
        for job, pages in _pages_by_job(access).items()
    ]
    records = [
        {"title": title, "collapsible": True, "items": _record_links(access, labels.split())}
        for title, labels in MODELS_BY_GROUP.items()
    ]
    records[0]["separator"] = True
    own_pages = [("Users", "group", "company-users")] * may_manage_company_users(access)
    own_pages += [("Status", "monitor_heart", "monitoring:status")] * is_staff(access)
    own_pages += [("Second factor", "phonelink_lock", "second-factor"), ("API access", "key", "token")]
    own = {
        "separator": True,
        "items": [{"title": title, "icon": icon, "link": url(name)} for title, icon, name in own_pages],
    }
    groups: list[dict[str, Any]] = [*jobs, *records, own]
    return [group for group in groups if group["items"]]


def _pages_by_job(access: Access) -> dict[str, list[tuple[str, str, str]]]:
    """Return the title, icon and route of each page that the user may open."""
    staff, member, either = access.reads_all, access.member is not None, is_staff_or_member(access)
    pages = {
        "": [("Home", "home", "admin:index", True), ("Upload", "upload_file", "upload", may_upload(access))],
        "Market": [
            ("Start a run", "play_circle", "start", may_start_runs(access)),
            ("Offers", "sell", "offers", member),
            ("Schedules and prices", "bolt", "results", either),
            ("Meter values", "speed", "meter", member),
            ("Meter findings", "rule", "meter-findings", staff),
            ("Meter estimates", "edit_note", "meter-estimates", staff),
            ("BCQs", "swap_horiz", "bcqs", member),
            ("BCQ declarations", "handshake", "declarations", either),
            ("What-ifs", "science", "what-ifs", staff),
            ("In force on a day", "tune", "in-force", staff),
            ("Change log", "manage_history", "changes", staff),
        ],
        "Billing": [
            ("Periods", "calendar_month", "periods", staff),
            ("Running amounts", "trending_up", "estimates", member),
            ("Queries", "contact_support", "queries", either),
            ("Re-settlements", "history", "resettlements", staff or access.resettlements().exists()),
            ("Tax withheld", "request_quote", "withholding", either),
            ("Reports", "summarize", "reports", either),
        ],
        "Cash and credit": [
            ("Accounts" if staff else "Account", "account_balance", "accounts", either),
            ("Bank lines", "receipt_long", "bank", staff),
            ("Books", "menu_book", "books", staff),
            ("Payouts", "payments", "payouts", staff),
            ("Credit cover", "verified_user", "credit", either),
        ],
    }
    return {job: [(title, icon, name) for title, icon, name, shown in rows if shown] for job, rows in pages.items()}


def _record_links(access: Access, labels: list[str]) -> list[dict[str, str]]:
    items = []
    for options in (apps.get_model(label)._meta for label in labels):
        if access.user.has_perm(f"{options.app_label}.view_{options.model_name}"):
            link = url(f"admin:{options.app_label}_{options.model_name}_changelist")
            items.append({"title": str(capfirst(options.verbose_name_plural)), "link": link})
    return items
