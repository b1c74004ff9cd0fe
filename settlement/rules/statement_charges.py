"""The formulas of the charges on statements, and the period's totals that they take. The methods are ours."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

import polars as pl

from settlement.rules.editions import Edition
from settlement.rules.vat import at_rate

TaxStatus = Mapping[str, Any]  # the fields of a member's dated statuses. One that is empty or false is left out.
ZERO_RATED = "zero-rated"


@dataclass(frozen=True)
class PeriodTotals:
    """A billing period's totals, by the member that they are netted under, and the terms that they are billed on."""

    nets: Mapping[str, Decimal]  # of the charges that bear VAT: a sale is positive, and a purchase negative
    statuses: Mapping[str, TaxStatus]
    rates: Mapping[str, Decimal]  # by parameter, for the charges in use
    edition: Edition

    @cached_property
    def sales(self) -> pl.DataFrame:
        """The `seller`, `buyer` and `base` of every pair: each sale, spread over all purchases as it is for VAT."""
        return self.edition.allocate_vat(self.nets, (), Decimal(0)).select("seller", "buyer", base="amount")

    def members_with(self, field: str, value: object = True) -> list[str]:
        """Return the codes of the members whose status has this value."""
        return [code for code, status in self.statuses.items() if status.get(field) == value]

    def with_codes(self, new_codes: Mapping[str, str]) -> Self:
        nets = {new: self.nets[old] for old, new in new_codes.items()}
        statuses = {new: self.statuses[old] for old, new in new_codes.items()}
        return replace(self, nets=nets, statuses=statuses)


def vat(totals: PeriodTotals, rate: Decimal) -> pl.DataFrame:
    """Return the VAT on each pair's sale, which is none if either side is zero-rated."""
    pairs = totals.edition.allocate_vat(totals.nets, totals.members_with("vat", ZERO_RATED), rate)
    return pairs.select("seller", "buyer", base="amount", amount="vat")


def vat_on_unbilled_purchase(status: TaxStatus, rate: Decimal) -> Decimal:
    """Return the most that VAT can add to a purchase, as a fraction. Its sellers are not known until it is billed."""
    return Decimal(0) if status["vat"] == ZERO_RATED else rate


def bears_withholding(totals: PeriodTotals) -> pl.Expr:
    """Return whether a pair's buyer is a withholding agent, and its seller is not exempt."""
    agents, exempt = (totals.members_with(name) for name in ("withholding_agent", "withholding_exempt"))
    return pl.col("buyer").is_in(agents) & ~pl.col("seller").is_in(exempt)


def withholding_tax(totals: PeriodTotals, percent: Decimal) -> pl.DataFrame:
    """Return what each pair's buyer keeps back. Zero-rated pairs bear it too."""
    withheld = pl.when(bears_withholding(totals)).then(at_rate("base", percent / 100)).otherwise(0)
    return totals.sales.with_columns(amount=withheld)
