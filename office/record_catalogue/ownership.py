"""What a change of registrations does: the data that it leaves with no owner, and the offers that it ends."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import Any

from django.db.models import Max, Min, Q

from dispatch.models.offers import LATER_SERIES, ForecastSeries, OfferOwner, OfferSeries
from dispatch.models.runs import DispatchDay
from dispatch.runs.offers_in_force import offers_on
from settlement.runs.models import DayInputs
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Level, as_warnings
from wesm.changes.kinds import RecordKind
from wesm.core.calendar import YEARS, Span, trading_day
from wesm.core.days import ONE_DAY, Days
from wesm.core.errors import comma_list
from wesm.core.terms import Kind
from wesm.jobs.runs import Status
from wesm.marketdata.in_force import rows_not_withdrawn
from wesm.marketdata.models import BcqSeries, MeterSeries
from wesm.registry.models import Contract, Registration, Resource
from wesm.series.reading import read_series, spans_by_key

# Each series that needs its resource registered, with the field that names the resource.
SERIES: dict[str, Sequence[tuple[Any, str]]] = {
    "meter values": [(MeterSeries, "resource")],
    "BCQs": [(BcqSeries, side) for side in BcqSeries.labels],
    "offers": [(OfferSeries, "resource")],
    "forecasts": [(ForecastSeries, "resource")],
}
TRADING_DAYS = Days(date(YEARS[0], 1, 1), date(YEARS[-1], 12, 31))
RUN_DAYS = {"settlement": (DayInputs, "runs"), "dispatch": (DispatchDay, "run")}
STRANDED = "The next run of those days may fail, or leave its energy in the surplus."
UNDO_INSTEAD = "To give it back to {}, undo the transfer instead, under Resources."


class Registrations(RecordKind):
    def consequences(self, edits: Sequence[Edit]) -> Iterator[Finding]:
        before: dict[int, list[Registration]] = defaultdict(list)
        for edit in (each for each in edits if each.before):
            before[edit.before.resource_id].append(edit.before)
        now: dict[int, list[Registration]] = defaultdict(list)
        for each in Registration.objects.filter(resource__in=before).select_related("resource", "participant"):
            now[each.resource_id].append(each)
        lost: dict[Days, set[int]] = defaultdict(set)
        for number, versions in before.items():
            for days in {part for each in versions for part in each.days.without(each.days for each in now[number])}:
                lost[days].add(number)
                yield from as_warnings(_no_owner_warning(days, now[number], versions))
        for days, numbers in sorted(lost.items()):
            yield from _stranded_data_warnings(days, numbers)
        moved = {each.after.pk for each in edits if each.after and each.changes_any(["participant", "valid_from"])}
        for old, new in (pair for registrations in now.values() for pair in pairwise(registrations)):
            if new.pk in moved and new.participant_id != old.participant_id:
                yield _transfer_finding(old, new)
                yield from as_warnings(_staff_values_warning(new))


def _no_owner_warning(days: Days, now: list[Registration], before: list[Registration]) -> str:
    """Warn of a hole between two registrations, or of a transfer that has lost its new half. An end is neither."""
    old = next((each for each in now if days.first - each.last_day == ONE_DAY), None)
    if old and any(each.first_day == days.first and each.participant_id != old.participant_id for each in before):
        return f"{old.resource} has no owner {days}. {UNDO_INSTEAD.format(old.participant)}"
    return f"{old.resource} has no owner {days}." if old and now[-1].first_day > days.last else ""


def _stranded_data_warnings(days: Days, resources: Collection[int]) -> Iterator[Finding]:
    if not days.overlaps(TRADING_DAYS):
        return
    span = Span.of_days(max(days.first, TRADING_DAYS.first), min(days.last, TRADING_DAYS.last))
    found: dict[int, list[str]] = defaultdict(list)
    for name, sources in SERIES.items():
        firsts: dict[int, list[int]] = defaultdict(list)
        for model, field in sources:
            stored = spans_by_key(rows_not_withdrawn(model, span), field, **{f"{field}__in": resources})
            for (number,), spans in stored.items():
                firsts[number] += spans[0].first, spans[-1].last
        for number, intervals in firsts.items():
            found[number].append(f"{name} {_days_of(intervals)}")
    parties = Q(seller__in=resources) | Q(buyer__in=resources)
    entered = Contract.objects.exclude(title="", valid_from=None, valid_to=None)  # and not only implied by a BCQ
    contracts = entered.during(days).filter(parties).select_related("seller", "buyer")
    runs = [f"{name} runs {each}" for name, source in RUN_DAYS.items() if (each := _days_run(*source, span))]
    for resource in Resource.objects.filter(pk__in=resources):
        pairs = [
            f"{each.seller} to {each.buyer}" for each in contracts if resource.pk in (each.seller_id, each.buyer_id)
        ]
        contracted = [f"contracts ({comma_list(sorted(set(pairs)))})"] if pairs else []
        if what := [*found[resource.pk], *contracted, *runs]:
            advice = STRANDED if found[resource.pk] else "Check that this is right."
            yield Finding(Level.WARNING, f"{resource} is not registered {days}, but has {'; '.join(what)}. {advice}")


def _days_run(model: Any, relation: str, span: Span) -> Days | None:
    days = model.objects.filter(
        **{f"{relation}__status": Status.FINISHED}, first_interval__range=(span.first, span.last)
    )
    ends = days.aggregate(Min("first_interval"), Max("first_interval")).values()
    return None if None in ends else _days_of(ends)


def _days_of(intervals: Collection[int]) -> Days:
    return Days(trading_day(min(intervals)), trading_day(max(intervals)))


def _transfer_finding(old: Registration, new: Registration) -> Finding:
    resource, day = new.resource, new.first_day

    def has_offers(each: Registration, on: date) -> bool:
        rows = offers_on(on, [each.participant.code])
        is_own = [row for row in rows if row["resource"] == resource.code]
        return any(row["price"] is not None or each.kind != Kind.CUSTOMER for row in is_own)

    passes = f"{resource} passes from {old.participant} to {new.participant} on {day}."
    ends = f"{old.participant}'s offers, forecasts and waiting declarations for it end then"
    if not TRADING_DAYS.includes(day) or has_offers(new, day):
        return Finding(Level.NOTE, f"{passes} {ends}.")
    level = Level.WARNING if TRADING_DAYS.includes(old.last_day) and has_offers(old, old.last_day) else Level.NOTE
    return Finding(level, f"{passes} {ends}, and {new.participant} has no offer for it yet.")


def _staff_values_warning(new: Registration) -> str:
    """Staff's files do not say whose offer a value is, so those for the new owner's days stay."""
    if not new.days.overlaps(TRADING_DAYS):
        return ""
    span = Span.of_days(max(new.first_day, TRADING_DAYS.first), min(new.last_day, TRADING_DAYS.last))
    kinds: list[Any] = [OfferSeries] if new.kind == Kind.CUSTOMER else [OfferSeries, ForecastSeries]
    sent_by_members = OfferOwner.objects.filter(resource=new.resource_id).values("submission")
    numbers = set[int]()
    for model in (*kinds, *(LATER_SERIES[each] for each in kinds)):
        rows = rows_not_withdrawn(model, span).exclude(submission__in=sent_by_members)
        numbers.update(read_series(rows, (), {"resource": new.resource_id}, submission="submission_id")["submission"])
    if not numbers:
        return ""
    files = comma_list([f"submission {number}" for number in sorted(numbers)])
    return (
        f"The offers or forecasts that staff loaded for {new.resource} from {new.first_day} on stay, and count as "
        f"{new.participant}'s ({files}). Withdraw or replace any that were the old owner's."
    )


def contract_warning(contract: Contract) -> str:
    """An empty date is no claim: a pair's first BCQ makes a contract with none."""
    first, last = contract.valid_from or contract.valid_to, min(contract.last_day, TRADING_DAYS.last)
    if first is None or first > last:
        return ""
    gaps = (
        (party, Days(first, last).without(each.days for each in party.registrations.all()))
        for party in (contract.seller, contract.buyer)
    )
    causes = [f"{party} is not registered {days[0]}" for party, days in gaps if days]
    return f"{' and '.join(causes)}, so the contract can have no BCQs then." if causes else ""
