"""Computing a day from its pinned inputs, and from nothing else."""

from dataclasses import dataclass

import polars as pl

from settlement.rules.common import LINE, settlement_region
from settlement.rules.settle import Settlement, settle
from settlement.runs import inputs as pinned
from settlement.runs.models import DayInputs
from wesm.calendar import ranges_in_words
from wesm.errors import WesmError, listing
from wesm.frames import beside
from wesm.marketdata.models import Rank, Submission
from wesm.terms import Flag
from wesm.units import AMOUNT, interval_energy, pesos, wide


@dataclass(frozen=True)
class ComputedDay:
    settlement: Settlement
    estimated_values: int
    provisional_prices: int
    warnings: list[str]


def compute(inputs: DayInputs) -> ComputedDay:
    resources = pinned.resources(inputs).with_columns(
        settlement_region=settlement_region(pinned.mindanao_separate(inputs))
    )
    intervals = pl.DataFrame(
        {"interval": pl.int_range(inputs.span.first, inputs.span.last + 1, dtype=pl.Int32, eager=True)}
    )
    lines = resources.join(intervals, how="cross", maintain_order="left_right")
    lines = beside(lines, pinned.series(inputs, "prices"), LINE)
    lines = lines.with_columns(pl.col("flag").fill_null(Flag.MODEL.value))

    meter = pinned.series(inputs, "meter").drop("submission")
    lines = beside(lines, meter, LINE)
    estimated = lines["metered"].null_count()
    if estimated and inputs.estimate_meters:
        lines = _with_estimates(lines, inputs)
    if lines["metered"].has_nulls():
        raise WesmError(f"Meter values are missing within {inputs.span.in_words()}.")

    bcqs = pinned.series(inputs, "bcqs").filter(pl.col("quantity") > 0).drop("submission")
    _check_parties(bcqs, resources)
    settlement = settle(lines, bcqs)

    provisional = Submission.objects.filter(pk__in=inputs.submissions["prices"], rank__lt=Rank.FINAL)
    return ComputedDay(
        settlement,
        estimated_values=estimated,
        provisional_prices=int(lines["submission"].is_in(list(provisional.values_list("pk", flat=True))).sum()),
        warnings=[*_unowned_energy(meter, resources), *_unallocated(settlement.surplus)],
    )


def _with_estimates(lines: pl.DataFrame, inputs: DayInputs) -> pl.DataFrame:
    """Fill missing meter values with MW × hours, from the schedule or failing that the snapshot."""
    lines = beside(lines, pinned.series(inputs, "snapshots").drop("submission"), LINE)
    return lines.with_columns(pl.col("metered").fill_null(interval_energy(pl.coalesce("schedule", "snapshot"))))


def _check_parties(bcqs: pl.DataFrame, resources: pl.DataFrame) -> None:
    """Loading checks this too, but registration and parameters may have changed since."""
    named = {code for party in ("seller", "buyer", "reference") for code in bcqs[party].unique()}
    if resources["settlement_region"].n_unique() == 1 and named <= set(resources["resource"]):
        return
    regions = dict(resources.select("resource", "settlement_region").iter_rows())
    faults = []
    for *parties, intervals in (
        bcqs.group_by("seller", "buyer", "reference").agg("interval").sort("seller", "buyer").iter_rows()
    ):
        seller, buyer, _ = parties
        if unregistered := [party for party in parties if party not in regions]:
            cause = f"{unregistered[0]} is not registered for that day"
        elif regions[seller] != regions[buyer]:
            cause = "Mindanao is settled separately, and only one of them is there"
        else:
            continue
        faults.append(f"{seller} to {buyer}, {ranges_in_words(intervals)}: {cause}")
    if faults:
        raise WesmError(listing("These BCQs cannot be settled. Mend the registration, or load them as zero:", faults))


def _unowned_energy(meter: pl.DataFrame, resources: pl.DataFrame) -> list[str]:
    unowned = meter.filter(pl.col("metered") != 0).join(resources, on="resource", how="anti")
    return [
        f"{resource} is not registered, so its meter data for {ranges_in_words(intervals)} was left out."
        for resource, intervals in unowned.group_by("resource").agg("interval").sort("resource").iter_rows()
    ]


def _unallocated(surplus: pl.DataFrame) -> list[str]:
    stranded = surplus.filter(pl.col("unallocated") != 0)
    if stranded.is_empty():
        return []
    total = AMOUNT.decimal(stranded.select(wide("unallocated").sum()).item())
    return [f"{pesos(total)} stays unallocated: no customer withdrew in {ranges_in_words(stranded['interval'])}."]
