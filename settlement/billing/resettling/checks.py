"""What forbids issuing a re-settlement."""

from settlement.billing.issue_errors import UnownedEnergy
from settlement.billing.models import Outcome, Resettlement
from wesm.core.errors import WesmError, comma_list, list_message


def check_not_blocked(found: Resettlement) -> None:
    if blocked := found.periods_with_outcome(Outcome.BLOCKED):
        heading = (
            f"Nothing can be issued while {comma_list(list(blocked))} cannot be billed. Fix that, and start again."
        )
        raise WesmError(list_message(heading, [f"{period}: {each['reason']}" for period, each in blocked.items()]))


def with_unowned_energy(found: Resettlement) -> list[str]:
    return [
        period for period, each in found.periods_with_outcome(Outcome.ADJUSTED).items() if each["has_unowned_energy"]
    ]


def check_issuable(found: Resettlement, unowned_reason: str) -> None:
    check_not_blocked(found)
    if not found.periods_with_outcome(Outcome.ADJUSTED):
        raise WesmError(f"There is nothing to adjust: {found.range} comes to what was billed already.")
    if (periods := with_unowned_energy(found)) and not unowned_reason.strip():
        raise UnownedEnergy(
            f"Metered energy that has no owner is left out of {comma_list(periods)}. "
            "Register its owner and start again, or give a reason for leaving it out."
        )
