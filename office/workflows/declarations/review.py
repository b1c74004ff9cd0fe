"""What confirming a declaration would do, as its buyer is shown it."""

from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import polars as pl

from office.models import Declaration
from office.workflows.declarations import quantities
from office.workflows.declarations.quantities import DAY
from wesm.changes.models import Change
from wesm.core.calendar import PER_DAY, Span, interval_label, merged_spans
from wesm.core.errors import comma_list
from wesm.core.units import ENERGY, int128
from wesm.marketdata.models import BcqSeries
from wesm.registry.models import Registration
from wesm.registry.recoding import Recoding

MAX_LISTED = 20


@dataclass(frozen=True)
class Review:
    contracts: list[dict[str, Any]]
    warnings: list[str]
    issued_periods: list[str]
    transferred: list[str]  # the resources that are no longer the parties', in words
    moved: list[str]  # other values that were loaded since, in words
    version: str  # differs if anything above does


def declaration_review(declaration: Declaration) -> Review:
    """Return its review. Only one that is waiting is compared with the values in force."""
    rows, waiting = quantities.rows_of(declaration), declaration.status == Declaration.Status.WAITING
    owned, transferred = split_by_ownership(declaration, rows) if waiting else (rows.clear(), [])
    rows = quantities.beside_values_in_force(rows, owned)
    periods = quantities.issued_periods(rows) if waiting else []
    warnings = Recoding.to_present().recode_json(declaration.warnings)
    loaded_since = (
        Change.objects.of([BcqSeries]).since(declaration.revision).values_list("record", flat=True) if waiting else ()
    )
    return Review(
        contracts=_contract_totals(rows),
        warnings=[": ".join(filter(None, (each["text"], ", ".join(each["resources"])))) for each in warnings],
        issued_periods=periods,
        transferred=transferred,
        moved=_loaded_since_messages(rows.filter(pl.col("submission").is_in(list(loaded_since)))),
        version=sha256(f"{rows.drop('submission').write_csv()}{periods}".encode()).hexdigest()[:16],
    )


def split_by_ownership(declaration: Declaration, rows: pl.DataFrame) -> tuple[pl.DataFrame, list[str]]:
    """Return the rows whose resources are the parties' on their day, and a sentence on each resource that is not."""
    transferred, is_transferred = [], pl.lit(False)
    for side, party in (("seller", declaration.seller), ("buyer", declaration.buyer)):
        for code, numbers in rows.group_by(side).agg(DAY.unique()).sort(side).iter_rows():
            owned = list(Registration.objects.filter(resource__code=code, participant=party))
            days = [Span.of_day_number(number) for number in numbers]
            days = [day for day in days if not any(each.first_day <= day.first_day <= each.last_day for each in owned)]
            if days:
                spans = comma_list([str(each) for each in merged_spans(days)])
                transferred.append(f"{code} is not {party.code}'s on {spans}")
                is_transferred |= (pl.col(side) == code) & DAY.is_in([each.first // PER_DAY for each in days])
    return rows.filter(~is_transferred), transferred


def _contract_totals(rows: pl.DataFrame) -> list[dict[str, Any]]:
    terms = (*BcqSeries.labels, "line_rental_payer")
    sums = rows.group_by(terms).agg(
        first=pl.min("interval"),
        last=pl.max("interval"),
        days=DAY.n_unique(),
        mwh=int128("quantity").sum(),
        replaces_mwh=pl.when(pl.col("quantity_old").count() > 0).then(int128("quantity_old").sum()),
    )
    return [
        row
        | {name: interval_label(row[name]) for name in ("first", "last")}
        | {name: ENERGY.decimal(row[name]) for name in ("mwh", "replaces_mwh") if row[name] is not None}
        for row in sums.sort(terms).iter_rows(named=True)
    ]


def _loaded_since_messages(loaded_since: pl.DataFrame) -> list[str]:
    differing = loaded_since.filter(quantities.DIFFERS)
    lines = [
        f"{row['seller']} to {row['buyer']} at {interval_label(row['interval'])} is now "
        f"{ENERGY.show(row['quantity_old'])} MWh, priced at {row['reference_old']}, "
        f"with line rental on the {row['line_rental_payer_old']}"
        for row in differing.head(MAX_LISTED).iter_rows(named=True)
    ]
    return lines + [f"and {differing.height - MAX_LISTED:,} more"] * (differing.height > MAX_LISTED)
