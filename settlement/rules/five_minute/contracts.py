"""Bilateral contract quantities (BCQs): what each is worth, and the line rental in it."""

import polars as pl

from settlement.rules.common import LINE_KEY, MODEL_PRICED, PRICE_PARTS
from wesm.core.column_arithmetic import row_amounts, sums_by_position
from wesm.core.frames import row_positions
from wesm.core.units import int64

SIDES = ("seller", "buyer")


def with_party_prices(bcqs: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """Add to each BCQ the prices of its seller, buyer and reference, as `seller_loss` and so on."""
    lines = lines.with_columns(model_priced=MODEL_PRICED)
    averages = [f"{part}_average" for part in PRICE_PARTS]
    own = {"seller": averages, "buyer": [*averages, "buying_price"], "reference": ["price"]}
    for party, prices in own.items():
        found = row_positions(bcqs.select("interval", party), lines.select(LINE_KEY))
        party_rows = lines.select(*prices, *PRICE_PARTS, "model_priced")[found].with_columns(line=found)
        bcqs = bcqs.hstack(party_rows.select(pl.all().name.prefix(f"{party}_")))
    return bcqs


def with_values(contracts: pl.DataFrame) -> pl.DataFrame:
    """Add each BCQ's value at its reference resource's price (§8.2.1), and its loss and congestion parts (§9.2.2)."""
    value = row_amounts(contracts, "reference_price", "quantity")
    return contracts.with_columns(
        value=value,
        # Only under Option 2 of the administered price proposal is the buyer's side valued at another price.
        buyer_difference=(row_amounts(contracts, "buyer_buying_price", "quantity") - value).fill_null(0),
        **{f"{part}_value": row_amounts(contracts, f"reference_{part}", "quantity") for part in PRICE_PARTS},
    )


def with_line_rental_terms(contracts: pl.DataFrame) -> pl.DataFrame:
    """Add what each side paid for losses and for congestion on a BCQ (§9.4.2 b, d), if it is model-priced."""

    def term(side: str, part: str) -> pl.Expr:
        delivery = pl.max_horizontal(f"{side}_{part}_average", f"reference_{part}")
        own = pl.col(f"{side}_{part}")
        paid = row_amounts(contracts, delivery - own if side == "seller" else own - delivery, "quantity")
        counts = pl.col(f"{side}_model_priced") & pl.col("reference_model_priced")
        return pl.when(counts).then(paid).otherwise(0).alias(f"{side}_{part}_term")

    return contracts.with_columns(term(side, part) for side in SIDES for part in PRICE_PARTS)


def sums_by_line(lines: pl.DataFrame, contracts: pl.DataFrame, side: str, **values: pl.Expr) -> pl.DataFrame:
    """Return, for each line, the sums over the BCQs in which its resource is on this side, or zero if it has none."""
    columns = contracts.select(**{name: int64(value) for name, value in values.items()})
    own_line = contracts[f"{side}_line"].cast(pl.Int64)  # once, or NumPy would for each sum
    return pl.DataFrame([sums_by_position(own_line, column, lines.height) for column in columns])
