"""The result of computing a day, and the checks and warnings that all rule sets share."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from settlement.rules.prices.rolling_average import DaySupply
from wesm.core.calendar import intervals_in_words
from wesm.core.errors import WesmError, list_message
from wesm.core.frames import distinct_codes
from wesm.core.units import AMOUNT, int128, pesos


@dataclass(frozen=True)
class ComputedDay:
    lines: pl.DataFrame  # with `loss_paid` and `congestion_paid`, if it has those pools
    tables: dict[str, pl.DataFrame]  # to store, by name
    estimated_values: int
    provisional_prices: int
    warnings: list[str]
    reasons: list[dict[str, Any]]
    short_history: list[list[int]] = field(default_factory=list)  # first and last intervals
    claims: list[dict[str, Any]] = field(default_factory=list)
    supply_sums: DaySupply | None = None  # a whole day's sums for the rolling average, to save later days the work


def check_bcqs(bcqs: pl.DataFrame, resources: pl.DataFrame) -> None:
    """Raise if a BCQ names an unregistered resource, or its seller and buyer are in different settlement regions.

    Loading checks this too, but registration and parameters may have changed since.
    """
    codes = {code for party in ("seller", "buyer", "reference") for code in distinct_codes(bcqs[party])}
    if resources["settlement_region"].n_unique() == 1 and codes <= set(resources["resource"]):
        return
    regions = dict(resources.select("resource", "settlement_region").iter_rows())
    faults = []
    contracts = bcqs.group_by("seller", "buyer", "reference").agg("interval").sort("seller", "buyer")
    for seller, buyer, reference, intervals in contracts.iter_rows():
        if unregistered := [party for party in (seller, buyer, reference) if party not in regions]:
            cause = f"{unregistered[0]} is not registered for that day"
        elif regions[seller] != regions[buyer]:
            cause = "Mindanao is settled separately, and only one of them is there"
        else:
            continue
        faults.append(f"{seller} to {buyer}, {intervals_in_words(intervals)}: {cause}")
    if faults:
        heading = "These BCQs cannot be settled. Fix the registration, or load them as zero:"
        raise WesmError(list_message(heading, faults))


def meter_warnings(meter: pl.DataFrame, resources: pl.DataFrame) -> list[str]:
    unregistered = set(distinct_codes(meter["resource"])) - set(resources["resource"])
    unowned = meter.filter(pl.col("resource").is_in(list(unregistered)), pl.col("metered") != 0)
    return [
        f"{resource} is not registered, so its meter data for {intervals_in_words(intervals)} was left out."
        for resource, intervals in unowned.group_by("resource").agg("interval").sort("resource").iter_rows()
    ]


def unallocated_warnings(surplus: pl.DataFrame) -> list[str]:
    pools = surplus.filter(pl.col("unallocated") != 0)
    if pools.is_empty():
        return []
    total = AMOUNT.decimal(pools.select(int128("unallocated").sum()).item())
    return [f"{pesos(total)} stays unallocated: no customer withdrew in {intervals_in_words(pools['interval'])}."]
