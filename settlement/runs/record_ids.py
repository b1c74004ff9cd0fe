"""Converting between codes and the ids by which stored totals refer to participants and resources.

Totals are not joined to the registry, because a join's query plan is slow when PostgreSQL's statistics are stale.
"""

from collections.abc import Collection
from typing import Any

from wesm.registry.models import Participant, Resource

Codes = Collection[str] | None  # of participants; None is everyone


def participant_filter(participants: Codes) -> dict[str, Any]:
    """Return the filter for the rows of these participants."""
    if participants is None:
        return {}
    ids = Participant.with_hypothetical.filter(code__in=participants).values_list("pk", flat=True)
    return {"participant__in": list(ids)}


def codes_by_id(model: type[Participant | Resource]) -> dict[int, str]:
    return dict(model.with_hypothetical.order_by().values_list("pk", "code"))
