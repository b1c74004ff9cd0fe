"""Warnings that a finished run's data looks incomplete: missing reserve awards, or unbalanced meter data."""

from decimal import Decimal

from django.db.models import Sum

from settlement.rules.five_minute.reserves import AWARDS
from settlement.runs.models import DayTotal, Run
from settlement.runs.reserves import BUYER
from wesm.changes.findings import Finding, as_warnings
from wesm.core.calendar import Span, spans_in_words, subtract_spans
from wesm.core.errors import comma_list, pluralize
from wesm.core.option_names import option_in_words
from wesm.marketdata.in_force import rows_within
from wesm.marketdata.models import AwardSeries
from wesm.registry.parameters import DatedParameters


def missing_award_warnings(run: Run) -> list[Finding]:
    """Return a warning of the intervals in which reserves are billed, and no award is on record."""
    days = list(run.days.filter(parameters__has_key=BUYER).only("first_interval", "last_interval", "submissions"))
    pinned = {number for day in days for number in day.submissions.get(AWARDS, ())}
    rows = rows_within(AwardSeries, run.span).filter(submission__in=pinned).values_list("first_interval", "length")
    awarded = [Span(first, first + length - 1) for first, length in rows.distinct()]
    gaps = [
        gap for day in days for gap in subtract_spans(day.span, [each for each in awarded if each.overlap(day.span)])
    ]
    if not gaps:
        return []
    billed = sum(len(day.span) for day in days)
    return as_warnings(
        f"Reserve awards cover only {billed - sum(map(len, gaps)):,} of {pluralize(billed, 'interval')}, "
        f"so no reserve is billed in {spans_in_words(gaps)}. If any was bought there, load its awards. "
        "Those of an earlier dispatch are in the table reserve-awards."
    )


def imbalance_warnings(run: Run) -> list[Finding]:
    """Return a warning of the days on which injection and withdrawal are further apart than losses explain."""
    starts = dict(run.days.values_list("pk", "first_interval"))
    sums = DayTotal.objects.filter(day__in=starts).values_list("day").annotate(Sum("injection"), Sum("withdrawal"))
    limits, imbalanced, one_sided = DatedParameters(["imbalance_warning"]), [], []
    for first, injected, withdrawn in sorted((starts[number], *energy) for number, *energy in sums):
        day = Span(first, first).first_day
        if abs(injected - withdrawn) > Decimal(limits.on(day)["imbalance_warning"]) * max(injected, withdrawn):
            imbalanced.append(f"{day} ({injected:,.3f} and {withdrawn:,.3f} MWh)")
        if 2 * min(injected, withdrawn) < max(injected, withdrawn):
            one_sided.append(str(day))
    if not imbalanced:
        return []
    when = comma_list(imbalanced, 3)
    text = f"Injection and withdrawal are far apart on {when}. Check the meter data and the registration."
    if one_sided:
        text += (
            f" Most of one side of the market is missing on {comma_list(one_sided, 3)}, so the surplus or deficit is"
            " not real: it is that side's trade, and the surplus shares hand it back. Load all of the operator's prices"
            f" with {option_in_words('register')}, and settle with {option_in_words('estimate_meters')}."
        )
    return as_warnings(text)
