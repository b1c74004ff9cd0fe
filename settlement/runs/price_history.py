"""Each earlier day's generator sums for the rolling average: cached, stored with its lines, or computed."""

from collections import OrderedDict
from typing import Any

from settlement.rules.prices.rolling_average import DaySupply, Supply, supply_of
from settlement.runs.models import DayInputs, SettledDay
from settlement.runs.pinned_day import PinnedDay
from wesm.registry.models.pinned_copies import digest_of

# Several later days need each day's sums, so a process caches them, by the digest of the day's inputs.
_SUPPLY_CACHE: OrderedDict[str, DaySupply] = OrderedDict()
CACHED_DAYS = 128


def day_supply_of(day: PinnedDay, settling: DayInputs) -> DaySupply:
    if sums := _SUPPLY_CACHE.get(_cache_key(day)):
        return sums
    if supply := _stored_supply(day, settling):  # not cached, or a later `verify` in this process would trust it
        return day.day_supply(supply)
    rows = day.substituted_prices(day.priced_lines(day.span), day.span).rows
    cache_supply(day, sums := day.day_supply(supply_of(rows, day.price_parameters.mitigation_cap)))
    return sums


def cache_supply(day: PinnedDay, sums: DaySupply) -> None:
    _SUPPLY_CACHE[_cache_key(day)] = sums
    if len(_SUPPLY_CACHE) > CACHED_DAYS:
        _SUPPLY_CACHE.popitem(last=False)


def supply_fields(day: PinnedDay, sums: DaySupply | None) -> dict[str, Any]:
    """Return the fields of `SettledDay` that keep these sums for later days."""
    if sums is None:
        return {}
    columns = zip(Supply._fields, zip(*sums.supply, strict=True), strict=True)
    return {"generation_key": _cache_key(day), "generation": dict(columns)}


def _stored_supply(day: PinnedDay, settling: DayInputs) -> list[Supply] | None:
    """Return the sums stored for the same edition and inputs. A day that is being verified never uses stored sums."""
    if SettledDay.objects.filter(pk=settling.pk).exists():
        return None
    columns = SettledDay.objects.filter(generation_key=_cache_key(day)).values_list("generation", flat=True).first()
    return columns and [Supply(*row) for row in zip(*(columns[name] for name in Supply._fields), strict=True)]


def _cache_key(day: PinnedDay) -> str:
    deciding = [day.submissions(name) for name in ("prices", "exchanges")]
    pinned = [day.pin[name] for name in ("registration", "parameters", "notices")]
    return digest_of([Supply._fields, day.edition.number, day.number, pinned, deciding])
