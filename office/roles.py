"""The roles, which are Django groups, and what each may do. A member's rights are narrowed in `access`."""

from typing import Any

import pghistory
from django.contrib.auth.models import Group, Permission

MEMBER_ROLE, MEMBER_ADMINISTRATOR_ROLE = "Member", "Member administrator"
STAFF_APPS = (
    "changes",
    "registry",
    "marketdata",
    "dispatch",
    "claims",
    "runs",
    "metering",
    "billing",
    "accounts",
    "queries",
    "operations",
)
REGISTRATION = (
    "participant node zone resource registration meter metermapping contract transmissionright directmemberchange "
    "vatstatus listedcapacity bankaccount withholdingstatus membercategory"
)
NETWORK = "line link branchgroup groupline contingency contingencyline providercap capmember"
NOTICES = (
    "parameter overridinglimit intervention island islandmember approvedprice fuelrate outage linerating linkschedule "
    "linkrating erroneousconstraint"
)
BILLING = (
    "claim billingperiod manualadjustment holiday treasuryrate flowback payment security requiredsecurity filing "
    "timetable earnedinterest"
)
ANALYST_PERMISSIONS = (
    "upload_files add_submission start_runs add_issue add_payout change_mail change_bankline change_bankmatch "
    "change_bankoverlap add_evidence change_query add_publishedreport add_entry add_defaultnotice record_passthrough "
    "add_acceptedfinding add_estimaterequest"
)
APPROVER_PERMISSIONS = "approve_issue approve_payout approve_estimaterequest change_claim change_bankaccount"
MEMBER_PERMISSIONS = ["act_as_member", "record_passthrough"]


def _edit_permissions(*models: str) -> list[str]:
    return [f"{action}_{model}" for each in models for model in each.split() for action in ("add", "change", "delete")]


# For each role: the apps that it reads, and its other permissions.
ROLES: dict[str, tuple[tuple[str, ...], list[str]]] = {
    "Registration clerk": (STAFF_APPS, [*_edit_permissions(REGISTRATION, NETWORK), "upload_files"]),
    "Settlement analyst": (STAFF_APPS, [*_edit_permissions(NOTICES, BILLING), *ANALYST_PERMISSIONS.split()]),
    "Approver": (STAFF_APPS, APPROVER_PERMISSIONS.split()),
    "Auditor": ((*STAFF_APPS, "auth", "axes", "signin"), []),
    MEMBER_ROLE: ((), MEMBER_PERMISSIONS),
    MEMBER_ADMINISTRATOR_ROLE: ((), [*MEMBER_PERMISSIONS, "manage_company_users"]),
}


def grant_permissions(**signal: Any) -> None:
    """Add each role's permissions to its group, and remove none.

    This runs after each migration, since Django creates a new model's permissions only then.
    """
    if "auth" not in signal["apps"].all_models:
        return
    for group in Group.objects.filter(name__in=ROLES):
        apps, codenames = ROLES[group.name]
        viewing = Permission.objects.filter(content_type__app_label__in=apps, codename__startswith="view_")
        named = Permission.objects.filter(content_type__app_label__in=(*STAFF_APPS, "signin"), codename__in=codenames)
        with pghistory.context(who="installation"):
            group.permissions.add(*viewing, *named)
