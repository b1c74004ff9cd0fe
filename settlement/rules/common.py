"""Column names, types and expressions that the formulas share, such as what counts as a customer."""

import polars as pl

from wesm.core.terms import Flag, Kind, Region
from wesm.core.units import weighted_mean

LINE_KEY = ("interval", "resource")
# The surplus is calculated for each interval and settlement region.
POOL_KEY = ("interval", "settlement_region")
ZONE_KEY = ("interval", "zone")
# The parts of a price that have a pool of their own.
PRICE_PARTS = ("loss", "congestion")
SURPLUS_SHARES = ("nss_loss", "nss_congestion", "nss_pro_rata")
HOURLY_AMOUNTS = (
    "ex_ante",
    "ex_post",
    "regulation_payment",
    "regulation_recovery",
    "contingency_payment",
    "contingency_recovery",
    "reserve_energy",
    "line_rental",
    "transmission_right",
)

FLAGS = pl.Enum(Flag)
KINDS = pl.Enum(Kind)
REGIONS = pl.Enum(Region)
SETTLEMENT_REGIONS = pl.Enum(["SYSTEM", "LUZON-VISAYAS", "MINDANAO"])

MODEL_PRICED = pl.col("flag") == Flag.MODEL.value


def replace_where(condition: pl.Expr | pl.Series, **values: pl.Expr | pl.Series) -> list[pl.Expr]:
    """Return expressions that give each named column its new value in the rows where the condition holds."""
    return [pl.when(condition).then(value).otherwise(name).alias(name) for name, value in values.items()]


def weighted_or_plain_mean(name: str) -> pl.Expr:
    """Return a column's mean weighted by `weight`, or by the column `one` if every weight is zero."""
    return weighted_mean(name, "weight").fill_null(weighted_mean(name, "one"))


def zero_parts_unless_model_priced(rows: pl.DataFrame) -> pl.DataFrame:
    """Set the loss and congestion parts to zero for every price but the model's (§9.2.3)."""
    return rows.with_columns(pl.when(MODEL_PRICED).then(part).otherwise(0).alias(part) for part in PRICE_PARTS)


def is_customer(quantity: str) -> pl.Expr:
    """Return whether each row is a customer's. Storage counts as one while its `quantity` is negative."""
    kind = pl.col("kind")
    return (kind == Kind.CUSTOMER.value) | ((kind == Kind.STORAGE.value) & (pl.col(quantity) < 0))


def injection(quantity: str) -> pl.Expr:
    """Return a generator's positive quantity, and zero for anything else."""
    return pl.when(is_customer(quantity)).then(0).otherwise(pl.col(quantity).clip(lower_bound=0))


def withdrawal(quantity: str) -> pl.Expr:
    """Return the size of a customer's negative quantity, and zero for anything else."""
    return pl.when(is_customer(quantity)).then((-pl.col(quantity)).clip(lower_bound=0)).otherwise(0)


def net_withdrawal(quantity: str) -> pl.Expr:
    """Return a customer's withdrawal, which is negative if it injects, and zero for anything else."""
    return pl.when(is_customer(quantity)).then(-pl.col(quantity)).otherwise(0)


def uncontracted_mw(mw: str, contracted: str) -> pl.Expr:
    """Return the MW that a contract leaves, with their sign."""
    return (pl.col(mw).abs() - pl.col(contracted)).clip(lower_bound=0) * pl.col(mw).sign()


def settlement_region(mindanao_separate: bool) -> pl.Expr:
    """Return each row's settlement region: the system, or Luzon-Visayas and Mindanao apart (Appendix C §1.1)."""
    if not mindanao_separate:
        return pl.lit("SYSTEM", SETTLEMENT_REGIONS)
    in_mindanao = pl.col("region") == Region.MINDANAO.value
    return pl.when(in_mindanao).then(pl.lit("MINDANAO")).otherwise(pl.lit("LUZON-VISAYAS")).cast(SETTLEMENT_REGIONS)
