"""Every charge, declared once. Totals, statements, VAT, comparing, reconciling and the pages read these declarations.

docs/extending.md shows how to add one.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto

import polars as pl

from settlement.rules.day_data import TradingDay
from settlement.rules.five_minute import reserves
from wesm.core.rulesets import RuleSet

# From a day and its settled lines to the charge's items. `itemised_charges` gives their columns.
Formula = Callable[[TradingDay, pl.DataFrame], pl.DataFrame]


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
    account: str = ""  # the operator's, which takes the other side. With none, members' amounts must cancel.
    effect: str = "metered_quantity"  # what `compare` puts a change down to, beyond a change of price
    formula: Formula | None = None  # for items
    explained_as: str = ""  # the formula in words, for items
    inputs: tuple[str, ...] = ()  # the kinds of a resource's data whose values and files `explain` shows for an item


def _five_minute(name: str, label: str, clause: str, effect: str) -> Charge:
    return Charge(name, label, clause, Source.LINES, (RuleSet.FIVE_MINUTE,), in_surplus=True, effect=effect)


def _hourly(name: str, label: str, section: str, effect: str) -> Charge:
    return Charge(name, label, f"example §{section}", Source.LINES, (RuleSet.HOURLY,), in_surplus=True, effect=effect)


def _claimed(name: str, label: str, clause: str) -> Charge:
    return Charge(name, label, clause, Source.CLAIMS, (RuleSet.FIVE_MINUTE,), effect="compensation")


# In the order of a statement.
CHARGES = [
    _five_minute("energy", "Energy trading amount", "§8.2", "metered_quantity"),
    _hourly("ex_ante", "Ex-ante energy", "2.1", "metered_quantity"),
    _hourly("ex_post", "Ex-post energy", "2.2", "metered_quantity"),
    _hourly("regulation_payment", "Regulating reserve", "2.7", "price"),
    _hourly("regulation_recovery", "Recovery of regulating reserve", "2.7", "metered_quantity"),
    _hourly("contingency_payment", "Contingency reserve", "2.8", "price"),
    _hourly("contingency_recovery", "Recovery of contingency reserve", "2.8", "metered_quantity"),
    _hourly("reserve_energy", "Reserve energy", "2.3", "metered_quantity"),
    _hourly("line_rental", "Line rental", "2.6", "contract"),
    _hourly("transmission_right", "Transmission rights", "2.5", "price"),
    _five_minute("nss_loss", "Surplus or deficit: loss", "§9.4.2", "surplus_share"),
    _five_minute("nss_congestion", "Surplus or deficit: congestion", "§9.4.2", "surplus_share"),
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
    _claimed("compensation", "Additional compensation", "§8.3"),
    _claimed("compensation_recovery", "Recovery of compensation", "§8.3.6"),
    Charge("market_fee", "Market fee", "§8.4", Source.LINES, bears_vat=False, account="fee_account"),
    Charge("manual_adjustment", "Manual adjustments", "§8.4", Source.STATEMENT),
    Charge("vat", "VAT", "ours", Source.STATEMENT, bears_vat=False),
]
OF_A_RUN = (Source.LINES, Source.ITEMS, Source.CLAIMS)


def charges_by_name() -> dict[str, Charge]:
    return {charge.name: charge for charge in CHARGES}


def charge_labels() -> dict[str, str]:
    return {charge.name: charge.label for charge in CHARGES}


def charge_names(*sources: Source) -> list[str]:
    """Return the names of the charges from these sources, or of all."""
    return [charge.name for charge in CHARGES if not sources or charge.source in sources]


def line_charges(rule_set: RuleSet) -> list[Charge]:
    return [charge for charge in CHARGES if charge.source == Source.LINES and rule_set in charge.rule_sets]


def surplus_charges(rule_sets: Iterable[RuleSet]) -> list[str]:
    """Return the names of the charges that balance in each interval, under any of these rule sets."""
    used = set(rule_sets)
    return [charge.name for charge in CHARGES if charge.in_surplus and used.intersection(charge.rule_sets)]
