"""Between codes and the numbers that stored totals refer to records by.

Totals are not joined to the registry, because a join's plan is only as good as the statistics are fresh.
"""

from collections.abc import Collection
from typing import Any

from wesm.registry.models import Participant, Resource

Codes = Collection[str] | None  # of participants; None is everyone


def belonging_to(participants: Codes) -> dict[str, Any]:
    """Return the filter for the rows of these participants."""
    if participants is None:
        return {}
    return {
        "participant__in": list(Participant.with_imagined.filter(code__in=participants).values_list("pk", flat=True))
    }


def codes_by_number(model: type[Participant | Resource]) -> dict[int, str]:
    return dict(model.with_imagined.order_by().values_list("pk", "code"))
