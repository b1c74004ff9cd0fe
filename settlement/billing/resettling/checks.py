"""What forbids issuing a re-settlement, and what calls for a warning."""

from settlement.billing.issue_checks import UnownedEnergy
from settlement.billing.issue_warnings import waiting_work_warnings
from settlement.billing.models import IssueRequest, Outcome, Resettlement
from wesm.changes.findings import Finding, as_warnings, texts_of
from wesm.core.errors import WesmError, comma_list, labelled, list_message


def check_not_blocked(resettlement: Resettlement) -> None:
    if blocked := resettlement.periods_with_outcome(Outcome.BLOCKED):
        periods = comma_list(list(blocked))
        heading = f"Nothing can be issued while {periods} cannot be billed. Fix that, and start again."
        raise WesmError(list_message(heading, [labelled(period, each["reason"]) for period, each in blocked.items()]))


def periods_with_unowned_energy(resettlement: Resettlement) -> list[str]:
    adjusted = resettlement.periods_with_outcome(Outcome.ADJUSTED)
    return [period for period, each in adjusted.items() if each["has_unowned_energy"]]


def check_issuable(resettlement: Resettlement, unowned_reason: str) -> None:
    check_not_blocked(resettlement)
    if not resettlement.periods_with_outcome(Outcome.ADJUSTED):
        raise WesmError(f"There is nothing to adjust: {resettlement.range} comes to what was billed already.")
    if (periods := periods_with_unowned_energy(resettlement)) and not unowned_reason.strip():
        raise UnownedEnergy(
            f"Metered energy that has no owner is left out of {comma_list(periods)}. "
            "Register its owner and start again, or give a reason for leaving it out."
        )


def resettlement_warnings(resettlement: Resettlement) -> list[Finding]:
    """Return the periods' warnings, each once, and while it is open, whatever else waits to bill those periods."""
    adjusted, periods_by_text = resettlement.periods_with_outcome(Outcome.ADJUSTED), dict[str, list[str]]()
    for period, each in adjusted.items():
        claims = waiting_work_warnings(period) if resettlement.status in Resettlement.OPEN else []
        for text in dict.fromkeys([*texts_of(claims), *each["cautions"]]):
            periods_by_text.setdefault(text, []).append(period)
    texts = [labelled(comma_list(periods), text) for text, periods in periods_by_text.items()]
    if resettlement.status not in Resettlement.OPEN:
        return as_warnings(*texts)
    requests = IssueRequest.objects.filter(status=IssueRequest.Status.WAITING, period__name__in=adjusted)
    if requested := sorted(requests.values_list("period__name", flat=True)):
        text = "An ordinary adjustment waits for approval. Issuing this replaces it."
        texts.append(f"{comma_list(requested)}: {text}")
    waiting = Resettlement.objects.filter(status=Resettlement.Status.WAITING).defer("changes")
    for other in waiting.exclude(pk=resettlement.pk):
        if shared := sorted(adjusted.keys() & other.periods_with_outcome(Outcome.ADJUSTED).keys()):
            text = f"{other} waits too ({other.why}). The first to be issued bills it all."
            texts.append(f"{comma_list(shared)}: {text}")
    return as_warnings(*texts)
