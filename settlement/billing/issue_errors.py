"""The refusals to issue that a caller treats in a way of its own."""

from wesm.core.errors import WesmError


class UnownedEnergy(WesmError):
    """Metered energy has no owner, and no reason was given for billing without it."""


class NothingToAdjust(WesmError):
    """The period comes to what was billed for it already."""
