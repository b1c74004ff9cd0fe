"""The sidebar. It offers only what the user may open."""

from typing import Any

from django.apps import apps
from django.http import HttpRequest

from office.access import (
    Access,
    may_start_runs,
    may_upload,
    staff_or_member,
)
from office.web.blocks import url

RECORDS = {
    "Billing": (
        "billing.IssueRequest billing.Issue billing.Statement claims.Claim claims.Evidence billing.ManualAdjustment "
        "billing.FlowBack billing.Filing billing.TreasuryRate billing.Holiday billing.BillingPeriod"
    ),
    "Cash and credit": "billing.Payment accounts.BankLine accounts.Security accounts.MarginCall",
    "Runs and data": (
        "runs.Run dispatch.DispatchRun operations.Task operations.Timetable operations.Mail marketdata.Submission"
    ),
    "Registration": (
        "registry.Participant registry.Resource registry.Registration registry.Contract registry.TransmissionRight "
        "registry.Meter registry.MeterMapping registry.DirectMemberChange registry.VatStatus registry.Zone "
        "registry.Parameter"
    ),
    "Network": (
        "registry.Node dispatch.Line dispatch.Link dispatch.BranchGroup dispatch.GroupLine dispatch.ProviderCap "
        "dispatch.CapMember"
    ),
    "Notices": (
        "dispatch.Outage dispatch.LineRating dispatch.LinkSchedule registry.OverridingLimit "
        "dispatch.ErroneousConstraint "
        "registry.Intervention registry.Island "
        "registry.IslandMember registry.ApprovedPrice registry.FuelRate"
    ),
    "People": "auth.User auth.Group axes.AccessAttempt axes.AccessLog",
}
OPENS_AT = {"accounts.BankLine": "bank"}  # in place of the admin's list


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    access = Access(request.user)
    party = staff_or_member(access)
    pages = [
        ("Home", "home", "admin:index", True),
        ("Periods", "calendar_month", "periods", access.reads_all),
        ("Upload", "upload_file", "upload", may_upload(access)),
        ("Start a run", "play_circle", "start", may_start_runs(access)),
        ("What-ifs", "science", "what-ifs", access.reads_all),
        ("Schedules and prices", "bolt", "results", party),
        ("Re-settlements", "history", "resettlements", access.reads_all or access.resettlements().exists()),
        ("Accounts" if access.reads_all else "Account", "account_balance", "accounts", party),
        ("Queries", "contact_support", "queries", party),
        ("Running amounts", "trending_up", "estimates", access.member is not None),
        ("Payouts", "payments", "payouts", access.reads_all),
        ("Credit cover", "verified_user", "credit", party),
        ("In force on a day", "tune", "in-force", access.reads_all),
        ("Reports", "summarize", "reports", party),
        ("Offers", "sell", "offers", access.member is not None),
        ("BCQ declarations", "handshake", "declarations", party),
        ("API access", "key", "token", True),
    ]
    main = [{"title": title, "icon": icon, "link": url(name)} for title, icon, name, shown in pages if shown]
    groups = [
        {"title": title, "collapsible": True, "items": _records(access, labels.split())}
        for title, labels in RECORDS.items()
    ]
    return [{"items": main}, *(group for group in groups if group["items"])]


def _records(access: Access, labels: list[str]) -> list[dict[str, str]]:
    items = []
    for options in (apps.get_model(label)._meta for label in labels):
        if access.user.has_perm(f"{options.app_label}.view_{options.model_name}"):
            name = str(options.verbose_name_plural)
            items.append(
                {
                    "title": name[0].upper() + name[1:],
                    "link": url(
                        OPENS_AT.get(options.label, f"admin:{options.app_label}_{options.model_name}_changelist")
                    ),
                }
            )
    return items
