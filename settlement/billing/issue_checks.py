"""The refusals to issue that a caller handles itself: by asking for a reason, or by passing over a period."""

from settlement.billing.drafts import StatementSet
from wesm.core.errors import WesmError, list_message


class UnownedEnergy(WesmError):
    """Metered energy has no owner, and no reason was given for billing without it."""


class NothingToAdjust(WesmError):
    """The period comes to what was billed for it already."""


def check_unowned_energy(draft: StatementSet) -> None:
    """Raise if final or adjustment statements would leave out metered energy, and nobody has said why."""
    if draft.is_final and not draft.issue.unowned_reason and (unowned := draft.basis.unowned_energy_warnings()):
        heading = (
            f"{draft.issue.run} left out metered energy that has no owner. Register its owner and settle again, "
            "or ask for the statements with a reason for leaving it out."
        )
        raise UnownedEnergy(list_message(heading, unowned, limit=10))
