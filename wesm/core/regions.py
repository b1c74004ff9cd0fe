"""Grouping the regions that are priced together."""

from collections.abc import Mapping
from functools import cache
from itertools import pairwise

from wesm.core.terms import Region

REGIONS = [region.value for region in Region]
# Averages are also published for neighbouring regions together.
JOINED_REGIONS = {
    "LUZON-VISAYAS": (Region.LUZON, Region.VISAYAS),
    "VISAYAS-MINDANAO": (Region.VISAYAS, Region.MINDANAO),
}


def region_groups(exchanges: Mapping[tuple[str, str], float], mindanao_separate: bool) -> dict[str, tuple[str, ...]]:
    """Return, for each region, those that a non-zero exchange joins it to, itself included (§6.2.5, Appendix C).

    With no exchange on record at all, they are all joined.
    """
    joined = (pair for pair, mw in exchanges.items() if mw) if exchanges else pairwise(REGIONS)
    return dict(_groups(tuple(joined), mindanao_separate))


@cache
def _groups(joined: tuple[tuple[str, str], ...], mindanao_separate: bool) -> dict[str, tuple[str, ...]]:
    groups: dict[str, tuple[str, ...]] = {region: (region,) for region in REGIONS}
    for pair in joined:
        if not (mindanao_separate and Region.MINDANAO in pair):
            merged = tuple(region for region in REGIONS if any(region in groups[end] for end in pair))
            groups |= dict.fromkeys(merged, merged)
    return groups
