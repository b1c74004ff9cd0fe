"""What a request for final statements or an adjustment shows its approver."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, cast

from settlement.billing.drafts import OPERATOR_HEADINGS, StatementSet
from settlement.billing.issue_terms import IssueTerms, dates_in_words, issue_with_dates
from settlement.billing.models import IssueRequest, ManualAdjustment
from settlement.billing.review import Review, as_of_today
from wesm.changes.log import changes_in_words
from wesm.changes.models import Approval, Change
from wesm.changes.versions import differences
from wesm.core.calendar import local_day
from wesm.core.days import Days
from wesm.core.errors import WesmError


def member_amounts(draft: StatementSet) -> list[dict[str, Any]]:
    """Return each direct member's code, name and amount."""
    statements = (statement for statement, _ in draft.statements)
    return [{"code": each.party["code"], "name": each.party["name"], "amount": each.amount} for each in statements]


def review_of(request: IssueRequest, today: date) -> Review:
    """Return what its approver is shown. While it waits, the dates and warnings are those of approving it today."""
    review = cast(Review, request.review or {"charges": [], "since": "", "inputs": [], "changes": [], "cautions": []})
    if not request.is_waiting:
        return review
    if not request.review:
        review["cautions"] = [
            "An earlier release made this request, and kept only its totals. Ask again to see the rest."
        ]
    try:
        issue = issue_with_dates(request.period.name, request.stage, IssueTerms.from_values(vars(request)), today)
    except WesmError as error:
        return review | {"dates": {}, "cautions": [f"It can no longer be approved. {error}", *review["cautions"]]}
    return as_of_today(review, issue, (Decimal(each["amount"]) for each in request.amounts), today)


def changes_since_request(request: Approval, draft: StatementSet, shown: Mapping[str, str] | None) -> list[str]:
    """Return how the draft's printed texts and dates differ from those `shown` when approval was asked for.

    Its dates are worked out as of that day, so they differ only if a holiday or a parameter has changed.
    """
    issue = draft.issue
    if shown is None:  # an earlier release kept none, and of these its digest leaves out only the adjustments' reasons
        edited = Change.objects.of([ManualAdjustment]).reaching(*Days.of(issue.period.span))
        return changes_in_words(edited.since(request.revision))
    terms, asked_on = IssueTerms.from_values(vars(request)), local_day(request.requested_at)
    dates = dates_in_words(issue_with_dates(issue.period.name, issue.stage, terms, asked_on))
    now = dates | draft.printed_texts()
    if OPERATOR_HEADINGS["name"] not in shown:  # an earlier release left the operator's details to the digest
        now = {name: text for name, text in now.items() if name not in OPERATOR_HEADINGS.values()}
    return differences(shown, now)


def shown_in(review: Review) -> dict[str, str] | None:
    return review["dates"] | review["texts"] if "texts" in review else None
