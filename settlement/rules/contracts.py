"""Bilateral contract quantities (BCQs): what each is worth, and the line rental in it."""

import polars as pl

from settlement.rules.common import MODEL_PRICED, PARTS
from wesm.units import amount

SIDES = ("seller", "buyer")


def with_parties(bcqs: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """Each BCQ beside the prices of its seller, buyer and reference, as `seller_loss` and so on."""
    places = lines.select("interval", "resource").with_row_index("line")
    prices = lines.select("price", *PARTS, *(f"{part}_average" for part in PARTS), model_priced=MODEL_PRICED)
    for party in (*SIDES, "reference"):
        found = bcqs.select("interval", resource=party).join(
            places, on=["interval", "resource"], how="left", maintain_order="left"
        )
        its = prices[found["line"]].with_columns(found["line"])
        bcqs = bcqs.hstack(its.select(pl.all().name.prefix(f"{party}_")))
    return bcqs


def contract_values(contracts: pl.DataFrame) -> pl.DataFrame:
    """Each BCQ at its reference resource's price (§8.2.1), and the loss and congestion parts of that (§9.2.2)."""
    return contracts.with_columns(
        price="reference_price",
        value=amount("reference_price", "quantity"),
        **{f"{part}_value": amount(f"reference_{part}", "quantity") for part in PARTS},
    )


def line_rental_terms(contracts: pl.DataFrame) -> pl.DataFrame:
    """What each side paid for losses and for congestion on a BCQ (§9.4.2 b, d), if it is model-priced."""

    def term(side: str, part: str) -> pl.Expr:
        handover = pl.max_horizontal(f"{side}_{part}_average", f"reference_{part}")
        own = pl.col(f"{side}_{part}")
        paid = amount(handover - own if side == "seller" else own - handover, "quantity")
        counts = pl.col(f"{side}_model_priced") & pl.col("reference_model_priced")
        return pl.when(counts).then(paid).otherwise(0).alias(f"{side}_{part}_term")

    return contracts.with_columns(term(side, part) for side in SIDES for part in PARTS)


def summed_by_line(lines: pl.DataFrame, contracts: pl.DataFrame, side: str, **values: pl.Expr) -> pl.DataFrame:
    """For each line, the sums over the BCQs in which its resource is on this side. None declared is zero."""
    sums = contracts.select(line=f"{side}_line", **values).group_by("line").sum()
    return pl.DataFrame(
        pl.zeros(lines.height, sums[name].dtype, eager=True).scatter(sums["line"], sums[name]).alias(name)
        for name in values
    )
