"""The roles, which are Django groups, and what each may do. A member's rights are narrowed in `access`."""

from typing import Any

from django.contrib.auth.models import Group, Permission

READ_BY_STAFF = ("registry", "marketdata", "dispatch", "claims", "runs", "billing", "accounts", "queries", "operations")
REGISTRATION = (
    "participant node zone resource registration meter metermapping contract transmissionright directmemberchange "
    "vatstatus listedcapacity"
)
NETWORK = "line link branchgroup groupline providercap capmember"
NOTICES = (
    "parameter overridinglimit intervention island islandmember approvedprice fuelrate outage linerating linkschedule "
    "erroneousconstraint"
)
BILLING = "claim billingperiod manualadjustment holiday treasuryrate flowback payment security filing timetable"


def _editing(*models: str) -> list[str]:
    return [f"{action}_{model}" for each in models for model in each.split() for action in ("add", "change", "delete")]


# For each role: the apps that it reads, and its other permissions.
ROLES: dict[str, tuple[tuple[str, ...], list[str]]] = {
    "Registration clerk": (READ_BY_STAFF, [*_editing(REGISTRATION, NETWORK), "upload_files"]),
    "Settlement analyst": (
        READ_BY_STAFF,
        [
            *_editing(NOTICES, BILLING),
            "upload_files",
            "add_submission",
            "start_runs",
            "add_issue",
            "add_payout",
            "change_mail",
            *("change_bankline", "change_bankmatch", "change_bankoverlap"),
            "add_evidence",
            "change_query",
            "add_publishedreport",
        ],
    ),
    "Approver": (READ_BY_STAFF, ["approve_issue", "approve_payout", "change_claim"]),
    "Auditor": ((*READ_BY_STAFF, "auth", "axes"), []),
    "Member": ((), ["act_as_member"]),
}


def grant_permissions(**signal: Any) -> None:
    """Add each role's permissions to its group, and remove none.

    This runs after each migration, since Django creates a new model's permissions only then.
    """
    if "auth" not in signal["apps"].all_models:
        return
    for group in Group.objects.filter(name__in=ROLES):
        apps, others = ROLES[group.name]
        reading = Permission.objects.filter(content_type__app_label__in=apps, codename__startswith="view_")
        group.permissions.add(
            *reading, *Permission.objects.filter(codename__in=others, content_type__app_label__in=READ_BY_STAFF)
        )
