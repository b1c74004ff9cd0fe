"""Who decides a claim, and what becomes of one that someone else enters or changes."""

from collections.abc import Mapping
from typing import Any

from settlement.claims.models import Claim

# What a decision rests on.
TERMS = ("resource", "ground", "first_interval", "last_interval", "fuel_cost", "operating_cost", "approved_cost")


def may_decide_claims(user: Any) -> bool:
    return bool(user.has_perm("billing.approve_issue"))


def may_delete_claim(user: Any, claim: Claim) -> bool:
    """Return whether deleting the claim would leave decisions to those who may make them."""
    return claim.status == Claim.Status.FILED or may_decide_claims(user)


def status_after_change(stored: Claim | None, values: Mapping[str, Any]) -> dict[str, str]:
    """Return the status and decision of a claim once someone who may not decide has given it these values.

    A decision holds while the claim's terms are unchanged. Any other claim is filed.
    """
    if stored and all(values[name] == getattr(stored, name) for name in TERMS if name in values):
        return {"status": stored.status, "decision": stored.decision}
    return {"status": Claim.Status.FILED.value, "decision": ""}
