"""Reading finished runs. Nothing here ever reads an unfinished one."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any

import polars as pl
from django.db.models import F, QuerySet, Sum

from settlement.rules.common import HOURLY_AMOUNTS, SHARES
from settlement.rules.surplus_reasons import Reason
from settlement.runs.models import DayInputs, DayTotal, Run, SettledDay, SettledSeries, SurplusSeries
from settlement.runs.pin_format import named_claims
from settlement.runs.rulesets import rules_of
from settlement.runs.storing import QUANTITIES, SUMMED_AMOUNTS, day_totals
from wesm.core.calendar import PER_HOUR, Span, spans_in_words
from wesm.core.errors import WesmError
from wesm.core.units import AMOUNT, to_centavos, wide
from wesm.jobs.runs import Status, touching
from wesm.series.reading import read_series

SUMS = ("injection", "withdrawal", *SUMMED_AMOUNTS)
LINE_CHARGES = ("energy", *HOURLY_AMOUNTS, *SHARES, "market_fee")
RUN_CHARGES = (*LINE_CHARGES[:-1], "compensation", "compensation_recovery", "market_fee")
Sums = dict[str, Decimal]


def runs_covering(span: Span) -> QuerySet[Run]:
    """The finished ones, earliest first."""
    finished = Run.objects.filter(status=Status.FINISHED).order_by("pk")
    return finished.filter(first_interval__lte=span.first, last_interval__gte=span.last)


def latest_run(span: Span, number: int | None = None) -> Run:
    """The latest finished run that covers the span, or the one named if it does."""
    covering = runs_covering(span)
    if run := (covering if number is None else covering.filter(pk=number)).last():
        return run
    if number is not None:
        raise WesmError(f"Run {number} is not a finished run that covers {span}.")
    raise WesmError(f"No finished run covers {span}. Make one with: wesm settle {span}")


def finished_run(number: int) -> Run:
    if run := Run.objects.filter(status=Status.FINISHED, pk=number).first():
        return run
    raise WesmError(f"There is no finished run {number}.")


def days_of(run: Run, span: Span) -> list[DayInputs]:
    assert run.status == Status.FINISHED
    return list(
        run.days.filter(touching(span)).defer("history").prefetch_related("registration").order_by("first_interval")
    )


def stored(
    model: type[SettledSeries], day: DayInputs, span: Span, series: Iterable[str] | None = None, **filters: Any
) -> pl.DataFrame:
    rows = model._default_manager.filter(day=day.pk, **filters)
    if day.span.overlap(span) != day.span:
        rows = rows.filter(first_interval__lte=span.last, first_interval__gt=span.first - F("length"))
    return read_series(rows, series).filter(span.holds())


def lines(day: DayInputs, span: Span, wanted: Collection[str], **filters: Any) -> pl.DataFrame:
    """A day's lines under whichever rules. An amount that those do not have is zero, and a price null."""
    model = rules_of(day.parameters).lines
    read = {*wanted, *(("gross", "contracts") if "energy" in wanted else ())} & model.series_fields().keys()
    rows = stored(model, day, span, sorted(read), **filters)
    if "energy" in wanted and "gross" in rows:
        rows = rows.with_columns(energy=pl.col("gross") + pl.col("contracts"))
    return rows.with_columns(
        pl.lit(None if name.endswith("price") else 0, pl.Int64).alias(name) for name in wanted if name not in rows
    )


def charges_in(days: Iterable[DayInputs]) -> list[str]:
    """Those of the days' rule sets."""
    used = {charge for day in days for charge in rules_of(day.parameters).charges}
    return [charge for charge in LINE_CHARGES if charge in used]


def surplus(run: Run, span: Span) -> pl.DataFrame:
    rows = read_series(SurplusSeries.objects.filter(day__in=[day.pk for day in days_of(run, span)]))
    return rows.filter(span.holds()).sort("interval", "settlement_region")


def sums_by_resource(run: Run, span: Span, participants: Collection[str] | None = None) -> dict[tuple[str, str], Sums]:
    """For each participant and resource, its MWh and amounts over the span, not yet rounded."""
    days = days_of(run, span)
    filters = {} if participants is None else {"participant__code__in": participants}
    whole = [day for day in days if day.span.overlap(span) == day.span]
    rows = list(
        DayTotal.objects.filter(day__in=[day.pk for day in whole], **filters)
        .values_list(F("participant__code"), F("resource__code"))
        .annotate(*(Sum(name) for name in SUMS))
        .values_list("participant__code", "resource__code", *(f"{name}__sum" for name in SUMS))
    )
    for day in days:
        if day not in whole:
            rows += (
                day_totals(lines(day, span, ["metered", *SUMMED_AMOUNTS], **filters))
                .select("participant", "resource", *SUMS)
                .rows()
            )
    sums: dict[tuple[str, str], Sums] = defaultdict(lambda: defaultdict(Decimal))
    for participant, resource, *values in rows:
        for name, value in zip(SUMS, values, strict=True):
            sums[participant, resource][name] += value
    return {key: {**each, "energy": each["gross"] + each["contracts"]} for key, each in sorted(sums.items())}


def sums_by_hour(run: Run, span: Span, **filters: Any) -> pl.DataFrame:
    """For each participant and hour, named by its first `interval`: MWh injected and withdrawn, and each charge."""
    hour, days = pl.col("interval") // PER_HOUR * PER_HOUR, days_of(run, span)
    charges = [*charges_in(days), "market_fee"]
    frames = [
        lines(day, span, ["metered", *charges], **filters)
        .select(hour, "participant", *map(wide, charges), **QUANTITIES)
        .group_by("interval", "participant")
        .sum()
        for day in days
    ]
    schema = {
        "interval": pl.Int32,
        "participant": pl.Categorical,
        "compensation": pl.Int128,
        "compensation_recovery": pl.Int128,
    }
    claimed = [
        {"interval": claim["last"], "participant": each["participant"], each["charge"]: each["amount"]}
        for claim in claims_of(days, span)
        for each in claim["charges"]
    ]
    return pl.concat([*frames, pl.DataFrame(claimed, schema).with_columns(hour)], how="diagonal").fill_null(0)


def claims_of(days: Iterable[DayInputs], span: Span) -> list[dict[str, Any]]:
    """The outcomes of the claims whose last interval is in the span."""
    stored_days = SettledDay.objects.filter(inputs__in=[day for day in days if day.claims]).order_by(
        "inputs__first_interval"
    )
    return [
        claim
        for day in stored_days.values_list("claims", flat=True)
        for claim in named_claims(day)
        if span.first <= claim["last"] <= span.last
    ]


def exact_totals(run: Run, span: Span, participants: Collection[str] | None = None) -> dict[str, Sums]:
    """For each participant, each charge: the sum of its lines, not yet rounded."""
    exact: dict[str, Sums] = defaultdict(lambda: defaultdict(Decimal))
    for (participant, _), sums in sums_by_resource(run, span, participants).items():
        for charge in LINE_CHARGES:
            exact[participant][charge] += sums[charge]
    for claim in claims_of(days_of(run, span), span):
        for each in claim["charges"]:
            if participants is None or each["participant"] in participants:
                exact[each["participant"]][each["charge"]] += AMOUNT.decimal(each["amount"])
    return dict(sorted(exact.items()))


def totals(run: Run, span: Span, participants: Collection[str] | None = None) -> dict[str, Sums]:
    """Rounded once. A fee or a compensation that comes to nothing is left out."""
    charges = charges_in(run.days.filter(touching(span)).only("parameters"))
    return {
        code: {name: to_centavos(each[name]) for name in RUN_CHARGES if name in charges or each[name]}
        for code, each in exact_totals(run, span, participants).items()
    }


def submissions_used(run: Run, span: Span) -> set[int]:
    """Those of the days themselves, and of the earlier days behind them."""
    days = run.days.filter(touching(span)).values_list("submissions", "history")
    pins = [each for own, history in days for each in (own, *(day["submissions"] for day in history.values() if day))]
    return {number for day in pins for kind in day.values() for number in kind}


def editions(run: Run, span: Span) -> list[str]:
    """Those of the formulas that made these days, in words."""
    days = run.days.filter(touching(span)).values_list("parameters__rule_set", "edition").distinct()
    return [f"{rule_set} rules, edition {number}" for rule_set, number in sorted(days)]


def releases(run: Run, span: Span) -> list[str]:
    """Those that computed these days."""
    return sorted(set(run.settled_days().filter(touching(span, "inputs__")).values_list("computed_by", flat=True)))


def reasons(run: Run, span: Span) -> list[Reason]:
    """Of each day that the span touches."""
    days = run.settled_days().filter(touching(span, "inputs__"))
    return [Reason(**reason) for day in days.values_list("reasons", flat=True) for reason in day]


def contributions(run: Run, span: Span) -> list[tuple[str, Decimal, Decimal]]:
    """What each participant paid towards the loss and congestion pools, on the days that the span touches."""
    totals = DayTotal.objects.filter(day__in=[day.pk for day in days_of(run, span)])
    return list(totals.values_list("participant__code").annotate(Sum("loss_paid"), Sum("congestion_paid")))


def caveats(run: Run, span: Span) -> list[str]:
    """Why the run cannot be the basis of a final statement for these days, if there is a reason."""
    days = run.settled_days().filter(touching(span, "inputs__"))
    counts = days.aggregate(estimated=Sum("estimated_values"), provisional=Sum("provisional_prices"))
    reasons = {
        "estimated": "Meter values estimated from schedules or snapshots",
        "provisional": "Prices that are provisional (hour-ahead, RTD or DIPCER)",
    }
    return [f"{reason}: {counts[name]:,}." for name, reason in reasons.items() if counts[name]]


def warnings(run: Run) -> list[str]:
    days = list(run.settled_days().values_list("warnings", "short_history"))
    said = list(dict.fromkeys(text for texts, _ in days for text in texts))
    if short := [Span(*ends) for _, spans in days for ends in spans]:
        said.append(f"Mitigation is off in {spans_in_words(short)}, for want of enough earlier prices.")
    return said


def charges_by_day(run: Run, span: Span, participants: Collection[str]) -> dict[Span, Sums]:
    """The participants' charges together, on each day, not yet rounded."""
    days = {day.pk: day.span for day in days_of(run, span)}
    sums: dict[Span, Sums] = {each: defaultdict(Decimal) for each in days.values()}
    rows: Any = DayTotal.objects.filter(day__in=days, participant__code__in=participants).values("day")
    for row in rows.annotate(*(Sum(name) for name in SUMS)):
        own = {name: row[f"{name}__sum"] for name in SUMS}
        sums[days[row["day"]]] |= own | {"energy": own["gross"] + own["contracts"]}
    return sums


def daily_price_and_surplus(run: Run, span: Span) -> list[tuple[Span, Decimal | None, Decimal]]:
    """For charts: the mean price of the resources that only withdrew, and the surplus."""
    days = {day.pk: day.span for day in days_of(run, span)}
    bought = (
        DayTotal.objects.filter(day__in=days, injection=0)
        .values_list("day")
        .annotate(value=Sum(F("gross") + F("ex_ante") + F("ex_post")), mwh=Sum("withdrawal"))
    )
    prices = {day: -gross / mwh for day, gross, mwh in bought if mwh}
    causes = dict(SettledDay.objects.filter(pk__in=days).values_list("pk", "reasons"))
    return [
        (each, prices.get(day), AMOUNT.decimal(sum(cause["amount"] for cause in causes[day])))
        for day, each in days.items()
    ]
