"""The kind of compensation claims, which an approver decides."""

from settlement.billing.models import Issue, Stage
from settlement.claims.models import Claim
from wesm.changes.edits import Edit
from wesm.changes.kinds import RecordKind
from wesm.changes.reach import reach_of
from wesm.changes.second_person import SecondPerson
from wesm.core.days import Days

BILLED_TERMS = ("resource", "ground", "first_interval", "last_interval", "approved_cost")


class Claims(RecordKind):
    def locked_reason(self, edit: Edit) -> str:
        if edit.after:
            return ""
        issues = Issue.objects.exclude(stage=Stage.PRELIMINARY).order_by("pk")
        if issue := issues.filter(run__days__claims__contains=[{"code": edit.before.code}]).first():
            advice = "An approver can reject it, and the next adjustment then takes its amount back."
            return f"Claim {edit.before} was billed in {issue}, so it stays on record. {advice}"
        return ""


def _days_if_approved(claim: Claim) -> Days | None:
    return Days.of(claim.span) if claim.status == Claim.Status.APPROVED else None


KINDS = (
    Claims(
        Claim,
        reach_of(_days_if_approved, "code", "status", *BILLED_TERMS),
        fixed=("code",),
        second_person=SecondPerson("billing.approve_issue", (*BILLED_TERMS, "fuel_cost", "operating_cost")),
    ),
)
