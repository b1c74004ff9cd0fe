"""Each earlier day's generator sums for the rolling average: cached, stored with its lines, or computed."""

from collections import OrderedDict
from typing import Any

from settlement.rules.prices.rolling_average import Day, Supply, supply_of
from settlement.runs.models import DayInputs, SettledDay
from settlement.runs.pinned_day import PinnedDay
from wesm.registry.models.copies import digest_of

# Several later days need each day's sums, so a process caches them, by the digest of the day's inputs.
_SUMMED: OrderedDict[str, Day] = OrderedDict()
DAYS_REMEMBERED = 128


def summed_day(day: PinnedDay, settling: DayInputs) -> Day:
    if summed := _SUMMED.get(_key(day)):
        return summed
    if supply := _stored(day, settling):  # not cached, or a later `verify` in this process would trust it
        return day.for_rolling_average(supply)
    rows = day.substituted(day.priced_lines(day.span), day.span).rows
    remember(day, summed := day.for_rolling_average(supply_of(rows, day.price_parameters.mitigation_cap)))
    return summed


def remember(day: PinnedDay, summed: Day) -> None:
    _SUMMED[_key(day)] = summed
    if len(_SUMMED) > DAYS_REMEMBERED:
        _SUMMED.popitem(last=False)


def as_stored(day: PinnedDay, summed: Day | None) -> dict[str, Any]:
    """Return the fields of `SettledDay` that keep these sums for later days."""
    if summed is None:
        return {}
    columns = zip(Supply._fields, zip(*summed.supply, strict=True), strict=True)
    return {"generation_key": _key(day), "generation": dict(columns)}


def _stored(day: PinnedDay, settling: DayInputs) -> list[Supply] | None:
    """Return the sums stored for the same edition and inputs. A day that is being verified never uses stored sums."""
    if SettledDay.objects.filter(pk=settling.pk).exists():
        return None
    columns = SettledDay.objects.filter(generation_key=_key(day)).values_list("generation", flat=True).first()
    return columns and [Supply(*row) for row in zip(*(columns[name] for name in Supply._fields), strict=True)]


def _key(day: PinnedDay) -> str:
    deciding = [day.submissions(name) for name in ("prices", "exchanges")]
    pinned = [day.pin[name] for name in ("registration", "parameters", "notices")]
    return digest_of([Supply._fields, day.edition.number, day.number, pinned, deciding])
