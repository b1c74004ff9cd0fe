"""Reading finished runs. Nothing here ever reads an unfinished one."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from decimal import Decimal
from functools import reduce
from operator import add
from typing import Any

import polars as pl
from django.db.models import F, Sum

from settlement.rules.charges import RUN_SOURCES, Source, charge_names, line_charges, surplus_charges
from settlement.rules.surplus_reasons import Reason
from settlement.runs import models
from settlement.runs.data_warnings import imbalance_warnings, missing_award_warnings
from settlement.runs.items import claims_of, item_sums, items_of
from settlement.runs.models import DayInputs, DayTotal, ItemTotal, Purpose, Run, SettledDay, runs_covering
from settlement.runs.pin_format import submissions_in
from settlement.runs.record_ids import codes_by_id, participant_filter
from settlement.runs.storing import QUANTITIES, SUMMED_AMOUNTS, day_totals
from settlement.runs.tables import lines_model
from wesm.changes.findings import Finding, as_faults, as_warnings
from wesm.changes.log import pruned_message
from wesm.core.calendar import PER_HOUR, Span, spans_in_words
from wesm.core.column_arithmetic import sums_by
from wesm.core.errors import WesmError
from wesm.core.quality import QUALITY
from wesm.core.units import AMOUNT, int128, round_to_centavos
from wesm.jobs.runs import Status, overlapping
from wesm.registry.models import Participant, Resource
from wesm.series.code_lookup import cache_code_lookups
from wesm.series.reading import read_series

TOTAL_FIELDS = ("injection", "withdrawal", "estimated_energy", *SUMMED_AMOUNTS)
Sums = dict[str, Decimal]


def latest_run(span: Span, number: int | None = None) -> Run:
    """Return run `number` if it covers the span. By default, the latest billing run that does, or else daily run."""
    if number is not None:
        if run := runs_covering(span, None).filter(pk=number).first():
            return run
        raise WesmError(pruned_message(Run, number, "Run") or f"Run {number} is not a finished run that covers {span}.")
    if run := runs_covering(span).last() or runs_covering(span, Purpose.DAILY).last():
        return run
    raise WesmError(f"No finished run covers {span}. Settle it first.", command=f"wesm settle {span}")


def finished_run(number: int) -> Run:
    if run := Run.objects.filter(status=Status.FINISHED, pk=number).first():
        return run
    raise WesmError(pruned_message(Run, number, "Run") or f"There is no finished run {number}.")


def days_of(run: Run, span: Span) -> list[DayInputs]:
    assert run.status == Status.FINISHED
    days = run.days.filter(overlapping(span)).defer("history").prefetch_related("registration")
    return list(days.order_by("first_interval"))


def stored_rows(
    model: type[models.SettledSeries], day: DayInputs, span: Span, series: Iterable[str] | None = None, **filters: Any
) -> pl.DataFrame:
    if model is models.ItemSeries:
        return items_of([day], span, **filters)
    rows = model._default_manager.filter(day=day.pk)
    if day.span.overlap(span) == day.span:
        return read_series(rows, series, filters)
    rows = rows.filter(first_interval__lte=span.last, first_interval__gt=span.first - F("length"))
    return read_series(rows, series, filters).filter(span.as_filter())


def stored_lines(day: DayInputs, span: Span, wanted: Collection[str], **filters: Any) -> pl.DataFrame:
    """Return a day's lines under either rule set. An amount that its rules do not have is zero, and a price null."""
    model = lines_model(day)
    read = {*wanted, *(("gross", "contracts") if "energy" in wanted else ())} & model.series_fields().keys()
    rows = stored_rows(model, day, span, sorted(read), **filters)
    if "energy" in wanted and "gross" in rows:
        rows = rows.with_columns(energy=pl.col("gross") + pl.col("contracts"))
    absent = [name for name in wanted if name not in rows]
    return rows.with_columns(pl.lit(None if name.endswith("price") else 0, pl.Int64).alias(name) for name in absent)


def line_quality(day: DayInputs) -> pl.Expr:
    """Return the quality of the day's lines. It is null where an earlier release estimated some, and kept no note."""
    is_unknown = day.estimate_meters and SettledDay.objects.filter(pk=day.pk, keeps_quality=False).exists()
    return pl.lit(None, pl.String) if is_unknown else QUALITY


def balancing_charges(days: Iterable[DayInputs]) -> list[str]:
    """Return the names of the charges that balance in each interval under the days' rule sets."""
    return surplus_charges(day.rule_set for day in days)


def surplus_rows(run: Run, span: Span) -> pl.DataFrame:
    rows = read_series(models.SurplusSeries.objects.filter(day__in=[day.pk for day in days_of(run, span)]))
    return rows.filter(span.as_filter()).sort("interval", "settlement_region")


def sums_by_resource(run: Run, span: Span, participants: Collection[str] | None = None) -> dict[tuple[str, str], Sums]:
    """Return the MWh and amounts of each participant and resource over the span, not yet rounded."""
    days = days_of(run, span)
    filters = participant_filter(participants)
    whole = [day for day in days if day.span.overlap(span) == day.span]
    totals = DayTotal.objects.filter(day__in=[day.pk for day in whole], **filters)
    summed = list(totals.values_list("participant", "resource").annotate(*(Sum(name) for name in TOTAL_FIELDS)))
    owners, resources = codes_by_id(Participant), codes_by_id(Resource)
    rows: list[Any] = [(owners[owner], resources[resource], *values) for owner, resource, *values in summed]
    for day in days:
        if day not in whole:
            part_day = day_totals(stored_lines(day, span, ["metered", "method", *SUMMED_AMOUNTS], **filters))
            rows += part_day.select("participant", "resource", *TOTAL_FIELDS).rows()
    sums: dict[tuple[str, str], Sums] = defaultdict(lambda: defaultdict(Decimal))
    for participant, resource, *values in rows:
        for name, value in zip(TOTAL_FIELDS, values, strict=True):
            sums[participant, resource][name] += value
    return {key: {**each, "energy": each["gross"] + each["contracts"]} for key, each in sorted(sums.items())}


@cache_code_lookups()
def sums_by_hour(run: Run, span: Span, **filters: Any) -> pl.DataFrame:
    """Return each participant's MWh injected and withdrawn, and each charge, by hour, named by its first `interval`."""
    hour, days = pl.col("interval") // PER_HOUR * PER_HOUR, days_of(run, span)
    charges = list(dict.fromkeys(charge.name for day in days for charge in line_charges(day.rule_set)))
    lines = (stored_lines(day, span, ["metered", *charges], **filters).with_columns(hour) for day in days)
    terms = {name: pl.col(name) for name in charges} | QUANTITIES
    frames = [sums_by(rows, ("interval", "participant"), **terms) for rows in lines]
    codes = dict.fromkeys(("participant", "charge"), pl.Categorical)
    schema: dict[str, Any] = {"interval": pl.Int32, **codes, "amount": pl.Int64}
    claimed = [each | {"interval": claim["last"]} for claim in claims_of(days, span) for each in claim["charges"]]
    others = pl.concat([items_of(days, span, **filters).select(*schema), pl.DataFrame(claimed, schema)])
    for (charge,), rows in others.group_by("charge"):
        frames.append(rows.select(hour, "participant", int128("amount").alias(charge)))
    return pl.concat(frames, how="diagonal").fill_null(0)


def exact_totals(run: Run, span: Span, participants: Collection[str] | None = None) -> dict[str, Sums]:
    """Return each participant's sum of each charge, not yet rounded."""
    exact: dict[str, Sums] = defaultdict(lambda: defaultdict(Decimal))
    days, on_lines = days_of(run, span), charge_names(Source.LINES)
    for (participant, _), sums in sums_by_resource(run, span, participants).items():
        for charge in on_lines:
            exact[participant][charge] += sums[charge]
    for _, participant, charge, amount in item_sums(days, span, participants):
        exact[participant][charge] += amount
    for claim in claims_of(days, span):
        for each in claim["charges"]:
            if participants is None or each["participant"] in participants:
                exact[each["participant"]][each["charge"]] += AMOUNT.decimal(each["amount"])
    return dict(sorted(exact.items()))


def net_charges(days: Collection[DayInputs]) -> dict[int, dict[int, Decimal]]:
    """Return the sum of all charges, not yet rounded, by each day's number and each participant's."""
    nets: dict[int, dict[int, Decimal]] = {day.pk: defaultdict(Decimal) for day in days}
    on_lines = ["gross", "contracts", *(name for name in charge_names(Source.LINES) if name != "energy")]
    for model, amount in ((DayTotal, reduce(add, map(F, on_lines))), (ItemTotal, F("amount"))):
        rows = model.objects.filter(day__in=nets).values_list("day", "participant").annotate(net=Sum(amount))
        for day, participant, net in rows:
            nets[day][participant] += net
    numbers = dict(Participant.objects.values_list("code", "pk"))
    for inputs in (day for day in days if day.claims):
        for each in (each for claim in claims_of([inputs], inputs.span) for each in claim["charges"]):
            nets[inputs.pk][numbers[each["participant"]]] += AMOUNT.decimal(each["amount"])
    return nets


def rounded_totals(run: Run, span: Span, participants: Collection[str] | None = None) -> dict[str, Sums]:
    """Return each participant's sum of each charge, rounded once. A fee or a compensation of zero is left out."""
    charges = balancing_charges(run.days.filter(overlapping(span)).only("parameters"))
    names = charge_names(*RUN_SOURCES)
    return {
        code: {name: round_to_centavos(each[name]) for name in names if name in charges or each[name]}
        for code, each in exact_totals(run, span, participants).items()
    }


def submissions_used(run: Run, span: Span) -> set[int]:
    """Return the numbers of the submissions used for these days, and for the earlier days that they depend on."""
    days = run.days.filter(overlapping(span)).values_list("submissions", "history")
    return {number for own, history in days for number in submissions_in(own, history)}


def editions_used(run: Run, span: Span) -> list[str]:
    """Return a description of each edition of the formulas that computed these days."""
    days = run.days.filter(overlapping(span)).values_list("parameters__rule_set", "edition").distinct()
    return [f"{rule_set} rules, edition {number}" for rule_set, number in sorted(days)]


def releases_used(run: Run, span: Span) -> list[str]:
    """Return the versions of the program that computed these days."""
    return sorted(set(run.settled_days().filter(overlapping(span, "inputs__")).values_list("computed_by", flat=True)))


def surplus_reasons(run: Run, span: Span) -> list[Reason]:
    """Return the surplus by cause, for each day that the span touches."""
    days = run.settled_days().filter(overlapping(span, "inputs__"))
    return [Reason(**reason) for day in days.values_list("reasons", flat=True) for reason in day]


def pool_contributions(run: Run, span: Span) -> list[tuple[str, Decimal, Decimal]]:
    """Return what each participant paid towards the loss and congestion pools, on the days that the span touches."""
    totals = DayTotal.objects.filter(day__in=[day.pk for day in days_of(run, span)])
    paid = list(totals.values_list("participant").annotate(Sum("loss_paid"), Sum("congestion_paid")))
    codes = codes_by_id(Participant)
    return [(codes[number], loss, congestion) for number, loss, congestion in paid]


def final_statement_faults(run: Run, span: Span) -> list[Finding]:
    """Return the reasons, if any, why the run cannot be the basis of a final statement for these days."""
    days = run.settled_days().filter(overlapping(span, "inputs__"))
    counts = days.aggregate(estimated=Sum("estimated_values"), provisional=Sum("provisional_prices"))
    reasons = {
        "estimated": "Meter values estimated from schedules or snapshots",
        "provisional": "Prices that are provisional (hour-ahead, RTD or DIPCER)",
    }
    return as_faults(*(f"{reason}: {counts[name]:,}." for name, reason in reasons.items() if counts[name]))


def run_warnings(run: Run) -> list[Finding]:
    days = list(run.settled_days().values_list("warnings", "short_history"))
    messages = list(dict.fromkeys(text for texts, _ in days for text in texts))
    if short := [Span(*ends) for _, spans in days for ends in spans]:
        messages.append(f"Mitigation is off in {spans_in_words(short)}, because there are too few earlier prices.")
    return as_warnings(*messages) + missing_award_warnings(run) + imbalance_warnings(run)


def charges_by_day(run: Run, span: Span, participants: Collection[str]) -> dict[Span, Sums]:
    """Return each day's charges, summed over the participants and not yet rounded."""
    pinned = days_of(run, span)
    days = {day.pk: day.span for day in pinned}
    sums: dict[Span, Sums] = {each: defaultdict(Decimal) for each in days.values()}
    for day, _, charge, amount in item_sums(pinned, span, participants):
        sums[days[day]][charge] += amount
    rows: Any = DayTotal.objects.filter(day__in=days, **participant_filter(participants)).values("day")
    for row in rows.annotate(*(Sum(name) for name in TOTAL_FIELDS)):
        own = {name: row[f"{name}__sum"] for name in TOTAL_FIELDS}
        sums[days[row["day"]]] |= own | {"energy": own["gross"] + own["contracts"]}
    return sums


def daily_price_and_surplus(run: Run, span: Span) -> list[tuple[Span, Decimal | None, Decimal]]:
    """Return, for charts, each day with the mean price of the resources that only withdrew, and its surplus."""
    days = {day.pk: day.span for day in days_of(run, span)}
    buyers = DayTotal.objects.filter(day__in=days, injection=0).values_list("day")
    bought = buyers.annotate(value=Sum(F("gross") + F("ex_ante") + F("ex_post")), mwh=Sum("withdrawal"))
    prices = {day: -gross / mwh for day, gross, mwh in bought if mwh}
    causes = dict(SettledDay.objects.filter(pk__in=days).values_list("pk", "reasons"))
    surplus = {day: AMOUNT.decimal(sum(cause["amount"] for cause in causes[day])) for day in days}
    return [(each, prices.get(day), surplus[day]) for day, each in days.items()]
