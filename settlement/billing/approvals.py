"""What a request for final statements or an adjustment shows its approver."""

from typing import Any, cast

from settlement.billing.drafts import StatementSet
from settlement.billing.models import IssueRequest
from settlement.billing.review import Review


def member_amounts(draft: StatementSet) -> list[dict[str, Any]]:
    """Return each direct member's code, name and amount."""
    statements = (statement for statement, _ in draft.statements)
    return [{"code": each.party["code"], "name": each.party["name"], "amount": each.amount} for each in statements]


def stored_review(request: IssueRequest) -> Review:
    """Return the review that the request was made with. One from release 0.1.0 has none, and gets a caution."""
    if request.review:
        return cast(Review, request.review)
    caution = "An earlier release made this request, and kept only its totals. Ask again to see the rest."
    cautions = [caution] if request.status == IssueRequest.Status.WAITING else []
    return {"charges": [], "since": "", "inputs": [], "changes": [], "cautions": cautions}
