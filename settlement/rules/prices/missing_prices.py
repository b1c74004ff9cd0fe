"""Errors that name the missing input when a final price cannot be computed."""

from collections.abc import Iterator

import polars as pl

from settlement.rules.editions import Edition
from settlement.rules.prices.areas import ExchangeSource, rows_needing_exchange
from settlement.rules.prices.basis import GROUP_KEY
from wesm.core.calendar import intervals_in_words
from wesm.core.errors import WesmError, comma_list, list_message
from wesm.core.terms import Flag, PriceBasis

CAUSES = {
    PriceBasis.UNCONSTRAINED: "prices are substituted, but there is no unconstrained_price",
    PriceBasis.UNIFORM: (
        "the uniform customer price cannot be worked out: no generator is scheduled, or no net withdrawal"
    ),
    PriceBasis.PEERS: "there is no price in the four earlier weeks, and no other running generator has one",
    PriceBasis.FUEL: "the interim price depends on the fuel, and none is registered",
    PriceBasis.APPROVED: "the suspension is prolonged, and no ERC-approved price is loaded",
    PriceBasis.AREA: "the snapshots show no net withdrawal, or the power exchanged has no average price",
}
NO_EXCHANGE = "the price depends on the administered area's import, and no exchange is on record. Load it, even if 0"
ADJUSTMENT = "the adjustment for an administered area's export (§7.3.4) lacks an average price or a withdrawal"


def refuse_unpriced(rows: pl.DataFrame, figures: pl.DataFrame, edition: Edition) -> None:
    faults = list(_unpriced_messages(rows))
    if edition.checks_missing_inputs and rows["administered"].any():
        faults += messages_for(rows_needing_exchange(rows, figures, ExchangeSource.MISSING), NO_EXCHANGE)
    if faults:
        raise WesmError(list_message("Final prices cannot be worked out:", faults))


def _unpriced_messages(rows: pl.DataFrame) -> Iterator[str]:
    clashing = rows.filter(pl.col("administered") & pl.col("fixed") & (pl.col("flag") != Flag.ADMINISTERED.value))
    yield from messages_for(clashing, "an intervention is on record, but the price arrived with a flag other than AP")
    unpriced = rows.filter(pl.col("price").is_null())
    if unpriced.is_empty():
        return
    if "snapshot" in rows:
        affected = rows.join(unpriced.select(GROUP_KEY).unique(), on=GROUP_KEY, how="semi")
        unknown = affected.filter(pl.col("administered") & pl.col("snapshot").is_null())
        yield from messages_for(unknown, "administered prices need a snapshot, and there is none")
        unpriced = unpriced.filter(
            ~pl.col("administered") | (pl.col("basis") != PriceBasis.AREA.value) | unknown.is_empty()
        )
        yield from messages_for(unpriced.filter(pl.col("adjustment").is_null()), ADJUSTMENT)
        unpriced = unpriced.filter(pl.col("adjustment").is_not_null())
    for basis, cause in CAUSES.items():
        yield from messages_for(unpriced.filter(pl.col("basis") == basis.value), cause)


def messages_for(rows: pl.DataFrame, cause: str) -> Iterator[str]:
    """Yield one message with the rows' intervals and resources and the cause, if there are any rows."""
    if not rows.is_empty():
        resources = comma_list(sorted(rows["resource"].unique()))
        yield f"{intervals_in_words(rows['interval'].unique())}, {resources}: {cause}."
