"""The findings on the meter data in force, and the estimates in it. A day is checked again only if its inputs moved."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Count, Max
from django.utils import timezone

import wesm
from settlement.metering.checking import DayCheck, Estimated, Found
from settlement.metering.day_values import MODELS, DayTerms
from settlement.metering.models import AcceptedFinding, CheckedDay
from wesm.changes.findings import Finding, as_warnings
from wesm.changes.models import Change
from wesm.core.calendar import Span, trading_day
from wesm.core.errors import comma_list, pluralize
from wesm.core.terms import MeterCheck
from wesm.core.units import ENERGY, TOTAL, pesos
from wesm.database.locks import Lock, try_lock
from wesm.marketdata.models import Coverage, MeterSeries, Submission, Withdrawal
from wesm.registry.models import Resource
from wesm.registry.models.pinned_copies import digest_of
from wesm.series.code_lookup import cache_code_lookups
from wesm.series.models import ALL_NULL


@dataclass(frozen=True)
class MeterFinding:
    resource_id: int
    resource: str
    day: date
    check: str
    intervals: int
    amount: Decimal | None
    version: str
    acceptance: AcceptedFinding | None

    @property
    def status(self) -> str:
        return "accepted" if self.acceptance else "open"

    def __str__(self) -> str:
        amount = f", about {pesos(self.amount)}" if self.amount else ""
        return f"{self.resource} on {self.day}, {self.check} ({pluralize(self.intervals, 'interval')}{amount})"


@dataclass(frozen=True)
class EstimatesInForce:
    """One resource's on one day, from one submission."""

    resource_id: int
    resource: str
    day: date
    intervals: int
    mwh: Decimal
    submission: Submission


def findings_on(days: Collection[date]) -> list[MeterFinding]:
    """Return the days' findings, largest in pesos first."""
    found = [(each.day, Found(*row)) for each in _checked_days(days) for row in each.findings]
    codes = _codes_of(each.resource for _, each in found)
    accepted = {(x.resource_id, x.day, x.name, x.version): x for x in AcceptedFinding.objects.filter(day__in=days)}
    findings = [
        MeterFinding(
            each.resource,
            codes[each.resource],
            day,
            each.check,
            each.intervals,
            None if each.centavos is None else TOTAL.decimal(each.centavos),
            each.version,
            accepted.get((each.resource, day, each.check, each.version)),
        )
        for day, each in found
    ]
    return sorted(findings, key=lambda each: (each.amount is None, -(each.amount or 0), each.day, each.resource))


def findings_within(*spans: Span) -> list[MeterFinding]:
    today = timezone.localdate()
    return [each for each in findings_on(_metered_days(spans)) if _is_due(each.check, each.day, today)]


def open_findings(*spans: Span) -> list[MeterFinding]:
    return [each for each in findings_within(*spans) if not each.acceptance]


def count_open_findings(*spans: Span) -> dict[date, int]:
    """Return how many `open_findings` each day has. A dead metering system makes one for each resource and day."""
    days, today = _metered_days(spans), timezone.localdate()
    accepted = set(AcceptedFinding.objects.filter(day__in=days).values_list("resource", "day", "name", "version"))
    return {
        each.day: sum(
            _is_due(check, each.day, today) and (resource, each.day, check, version) not in accepted
            for resource, check, *_, version in each.findings
        )
        for each in _checked_days(days)
    }


def _metered_days(spans: Iterable[Span]) -> set[date]:
    days = [day.first_day for span in spans for day in span.by_day()]
    return set(Coverage.objects.filter(series=MeterSeries.__name__, day__in=days).values_list("day", flat=True))


def _is_due(check: str, day: date, today: date) -> bool:
    """Nothing is missing yet on a day that is not over."""
    return day < today or check != MeterCheck.MISSING


def open_finding_warnings(period: str) -> list[Finding]:
    if not (findings := open_findings(Span.of_period(period))):
        return []
    heading = f"{period} has {pluralize(len(findings), 'open meter finding')}"
    return as_warnings(f"{heading}: {comma_list([str(each) for each in findings], 3)}.")


def estimates_in_force(span: Span | None = None) -> list[EstimatesInForce]:
    """Return those of the days that the span touches, or of all time. The oldest day comes first."""
    rows = MeterSeries.objects.exclude(method=ALL_NULL).exclude(submission__in=Withdrawal.objects.values("submission"))
    days = set(map(trading_day, rows.values_list("first_interval", flat=True).distinct()))
    days = {day for day in days if span is None or span.first_day <= day <= span.last_day}
    found = [(each.day, Estimated(*row)) for each in _checked_days(days) for row in each.estimates]
    codes = _codes_of(each.resource for _, each in found)
    submissions = Submission.objects.in_bulk({each.submission for _, each in found})
    estimates = [
        EstimatesInForce(number, codes[number], day, intervals, ENERGY.decimal(energy), submissions[submission])
        for day, (number, submission, intervals, energy) in found
    ]
    return sorted(estimates, key=lambda each: (each.day, each.resource, each.submission.pk))


def _codes_of(ids: Iterable[int]) -> dict[int, str]:
    return dict(Resource.objects.filter(pk__in=set(ids)).values_list("pk", "code"))


@cache_code_lookups()
def _checked_days(days: Collection[date]) -> list[CheckedDay]:
    if not days:
        return []
    # The log is read before the values, so that a change in between only has the day checked once more.
    logged = Change.objects.of([MeterSeries, *MODELS.values()]).filter(first_day__range=(min(days), max(days)))
    latest = {day: marks for day, *marks in logged.values_list("first_day").annotate(Max("pk"), Count("pk"))}
    terms, stored, fresh = DayTerms(), CheckedDay.objects.in_bulk(list(days)), []
    for day in sorted(days):
        capacities = ",".join(f"{each.id}:{each.max_mw}" for each in terms.resources_on(day))
        inputs = digest_of([wesm.__version__, latest.get(day), terms.parameters_on(day), capacities])
        if day not in stored or stored[day].inputs != inputs:
            check = DayCheck(day, terms)
            stored[day] = CheckedDay(day, inputs, list(check.findings()), check.estimates())
            fresh.append(stored[day])
    with transaction.atomic():
        if fresh and try_lock(Lock.KEEPING_CHECKED_DAYS):  # or a page would wait for a long transaction's rows
            fields = ["inputs", "findings", "estimates"]
            CheckedDay.objects.bulk_create(fresh, update_conflicts=True, unique_fields=["day"], update_fields=fields)
    return list(stored.values())
