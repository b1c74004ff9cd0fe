"""Every charge, declared once. Totals, statements, comparisons, reconciliations and the pages read these declarations.

A charge that every line has is a column. One that few resources have is stored as items, and needs no migration. Nor
does a charge on statements. docs/extending.md shows how to add either.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from typing import Literal

import polars as pl

from settlement.rules.day_data import TradingDay
from settlement.rules.five_minute import reserves
from settlement.rules.statement_charges import PeriodTotals, TaxStatus, vat, vat_on_unbilled_purchase, withholding_tax
from wesm.core.rulesets import RuleSet
from wesm.core.units import AMOUNT, int128

# From a day and its settled lines to the charge's items. `itemised_charges` gives their columns.
Formula = Callable[[TradingDay, pl.DataFrame], pl.DataFrame]
# From a period's totals and a rate to `seller`, `buyer`, `base` and `amount`. A null side is the charge's `account`.
PeriodFormula = Callable[[PeriodTotals, Decimal], pl.DataFrame]


class Source(Enum):
    """Where a charge's amounts are kept."""

    LINES = auto()  # a column of every line
    ITEMS = auto()  # a row for each resource or participant that has it
    CLAIMS = auto()
    STATEMENT = auto()  # worked out for the whole period, when it is billed


@dataclass(frozen=True)
class Charge:
    name: str
    label: str
    clause: str
    source: Source = Source.ITEMS
    rule_sets: tuple[RuleSet, ...] = tuple(RuleSet)
    bears_vat: bool = True
    in_surplus: bool = False  # it makes the surplus or hands it back, so with the others it balances in each interval
    account: str = ""  # of `OPERATOR_ACCOUNTS`, which takes the other side. With none, members' amounts must cancel.
    effect: str = "metered_quantity"  # what `compare` puts a change down to, beyond a change of price
    formula: Formula | None = None  # for items
    explained_as: str = ""  # the formula in words
    inputs: tuple[str, ...] = ()  # the kinds of a resource's data whose values and files `explain` shows for an item


@dataclass(frozen=True, kw_only=True)
class StatementCharge(Charge):
    """A charge that is worked out from a period's totals when it is billed. It is outside the VAT base.

    Its rate and statuses are those of the period's last day, and an issue keeps them. It is unused while its rate is 0.
    """

    period_formula: PeriodFormula
    rate_parameter: str
    status_model: str = ""  # the dotted path of a model with `participant`, `valid_from` and a status's own fields
    payer: Literal["buyer", "seller"] = "buyer"  # the side that is charged the formula's amount
    label_with_rate: str = ""  # on statements: a format string that takes `rate`
    allocations_column: str = ""  # only for a formula that returns every pair of `PeriodTotals.sales`
    # From a status and the rate to the fraction that credit cover adds to an unbilled purchase.
    exposure_formula: Callable[[TaxStatus, Decimal], Decimal] | None = None
    source: Source = Source.STATEMENT
    bears_vat: bool = False

    @property
    def label_in_a_sentence(self) -> str:
        return self.label if self.label[:2].isupper() else self.label[0].lower() + self.label[1:]

    def pairs(self, totals: PeriodTotals) -> pl.DataFrame:
        """Return the formula's rows, at the period's rate."""
        return self.period_formula(totals, totals.rates.get(self.rate_parameter, Decimal(0)))

    def sign(self, side: str) -> int:
        """Return the sign that a pair's amount has on the statement of its seller or its buyer."""
        return -1 if side == self.payer else 1

    def amounts_by_member(self, totals: PeriodTotals) -> dict[str, Decimal]:
        """Return each member's amount with the statements' sign, not yet rounded."""
        pairs, amounts = self.pairs(totals), defaultdict[str, Decimal](Decimal)
        for side in ("seller", "buyer"):
            for code, total in pairs.drop_nulls(side).group_by(side).agg(int128("amount").sum()).iter_rows():
                amounts[code] += AMOUNT.decimal(self.sign(side) * total)
        return amounts


def _five_minute_charge(name: str, label: str, clause: str, effect: str) -> Charge:
    return Charge(name, label, clause, Source.LINES, (RuleSet.FIVE_MINUTE,), in_surplus=True, effect=effect)


def _hourly_charge(name: str, label: str, section: str, effect: str) -> Charge:
    return Charge(name, label, f"example §{section}", Source.LINES, (RuleSet.HOURLY,), in_surplus=True, effect=effect)


def _claim_charge(name: str, label: str, clause: str) -> Charge:
    return Charge(name, label, clause, Source.CLAIMS, (RuleSet.FIVE_MINUTE,), effect="compensation")


VAT = StatementCharge(
    "vat",
    "VAT",
    "ours",
    period_formula=vat,
    rate_parameter="vat_rate",
    status_model="wesm.registry.models.VatStatus",
    label_with_rate="VAT at {rate:%}, where not zero-rated",
    allocations_column="vat",
    exposure_formula=vat_on_unbilled_purchase,
    explained_as="Every sale is spread over all purchases; a pair with a zero-rated side bears no VAT.",
)
WITHHOLDING_TAX = StatementCharge(
    "withholding_tax",
    "Withholding tax",
    "ours",
    period_formula=withholding_tax,
    rate_parameter="withholding_percent",
    status_model="wesm.registry.models.WithholdingStatus",
    payer="seller",
    label_with_rate="Withholding tax at {rate:f}%",
    allocations_column="withheld",
    explained_as="A withholding agent keeps back this share of each purchase, unless the seller is exempt.",
)

# In the order of a statement.
CHARGES = [
    _five_minute_charge("energy", "Energy trading amount", "§8.2", "metered_quantity"),
    _hourly_charge("ex_ante", "Ex-ante energy", "2.1", "metered_quantity"),
    _hourly_charge("ex_post", "Ex-post energy", "2.2", "metered_quantity"),
    _hourly_charge("regulation_payment", "Regulating reserve", "2.7", "price"),
    _hourly_charge("regulation_recovery", "Recovery of regulating reserve", "2.7", "metered_quantity"),
    _hourly_charge("contingency_payment", "Contingency reserve", "2.8", "price"),
    _hourly_charge("contingency_recovery", "Recovery of contingency reserve", "2.8", "metered_quantity"),
    _hourly_charge("reserve_energy", "Reserve energy", "2.3", "metered_quantity"),
    _hourly_charge("line_rental", "Line rental", "2.6", "contract"),
    _hourly_charge("transmission_right", "Transmission rights", "2.5", "price"),
    _five_minute_charge("nss_loss", "Surplus or deficit: loss", "§9.4.2", "surplus_share"),
    _five_minute_charge("nss_congestion", "Surplus or deficit: congestion", "§9.4.2", "surplus_share"),
    Charge(
        "nss_pro_rata", "Surplus or deficit: pro rata", "§9.4.3", Source.LINES, in_surplus=True, effect="surplus_share"
    ),
    Charge(
        "reserve_payment",
        "Reserves",
        "ours",
        rule_sets=(RuleSet.FIVE_MINUTE,),
        formula=reserves.reserve_payment,
        explained_as="reserve price × max(awarded − contracted MW, 0) / 12",
        inputs=(reserves.AWARDS, reserves.CONTRACTS),
    ),
    Charge(
        "reserve_recovery",
        "Recovery of reserves",
        "ours",
        rule_sets=(RuleSet.FIVE_MINUTE,),
        formula=reserves.reserve_recovery,
        explained_as="−reserve price × max(awarded − contracted MW, 0) / 12",
    ),
    _claim_charge("compensation", "Additional compensation", "§8.3"),
    _claim_charge("compensation_recovery", "Recovery of compensation", "§8.3.6"),
    Charge("market_fee", "Market fee", "§8.4", Source.LINES, bears_vat=False, account="fee_account"),
    Charge("manual_adjustment", "Manual adjustments", "§8.4", Source.STATEMENT),
    VAT,
    WITHHOLDING_TAX,
]
RUN_SOURCES = (Source.LINES, Source.ITEMS, Source.CLAIMS)


def charges_by_name() -> dict[str, Charge]:
    return {charge.name: charge for charge in CHARGES}


def charge_labels() -> dict[str, str]:
    return {charge.name: charge.label for charge in CHARGES}


def charge_names(*sources: Source) -> list[str]:
    """Return the names of the charges from these sources, or of all."""
    return [charge.name for charge in CHARGES if not sources or charge.source in sources]


def statement_charges() -> list[StatementCharge]:
    return [charge for charge in CHARGES if isinstance(charge, StatementCharge)]


def statement_charges_in_words(rates: Container[str] | None = None) -> str:
    """Return their labels with commas between, for a list that goes on. With an issue's `rates`, only those in use."""
    in_use = (each for each in statement_charges() if rates is None or each.rate_parameter in rates)
    return ", ".join(charge.label_in_a_sentence for charge in in_use)


def line_charges(rule_set: RuleSet) -> list[Charge]:
    return [charge for charge in CHARGES if charge.source == Source.LINES and rule_set in charge.rule_sets]


def surplus_charges(rule_sets: Iterable[RuleSet]) -> list[str]:
    """Return the names of the charges that balance in each interval, under any of these rule sets."""
    used = set(rule_sets)
    return [charge.name for charge in CHARGES if charge.in_surplus and used.intersection(charge.rule_sets)]
