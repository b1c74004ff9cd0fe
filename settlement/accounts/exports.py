"""The tables of `wesm export` that come from the accounts. All but the journal are as at the end of the span."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import polars as pl

from settlement.accounts.bank.reconciliation import reconcile_bank
from settlement.accounts.credit import CreditCover
from settlement.accounts.issue_ledger import AGE_BANDS, REST, Balance
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import Posting
from settlement.accounts.payable import payable_on, recoveries_on
from settlement.billing.models import Statement
from settlement.billing.models.statements import statement_name
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS
from wesm.core.calendar import PHILIPPINE_TIME, Span
from wesm.core.csv_tables import escape_formula
from wesm.core.errors import WesmError
from wesm.core.units import TOTAL
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.models import Participant
from wesm.registry.parameters import DatedParameters

MONEY_TYPE = pl.Decimal(38, 2)
BALANCE_COLUMNS = ("billed", "interest", "paid", "outstanding", "overdue")
COVER_COLUMNS = ("billed", "unbilled", "exposure", "security", "headroom")
AGEING_COLUMNS = (*AGE_BANDS, REST, "outstanding")


def balances(span: Span) -> pl.DataFrame:
    by_member = MemberLedger().balances(span.last_day)
    rows = {member: [getattr(balance, name) for name in BALANCE_COLUMNS] for member, balance in by_member.items()}
    return _member_table(rows, BALANCE_COLUMNS)


def ageing(span: Span) -> pl.DataFrame:
    ledger = MemberLedger()
    aged = ledger.ageing(span.last_day)
    by_member = ledger.balances(span.last_day)
    return _member_table({member: ageing_row(aged[member], own) for member, own in by_member.items()}, AGEING_COLUMNS)


def ageing_row(aged: Mapping[str, int], balance: Balance) -> list[int]:
    """Return a member's figures under each of `AGEING_COLUMNS`."""
    return [*aged.values(), balance.outstanding - sum(aged.values()), balance.outstanding]


def payouts(span: Span) -> pl.DataFrame:
    return _statement_table(payable_on(span.last_day))


def recoveries(span: Span) -> pl.DataFrame:
    return _statement_table(recoveries_on(span.last_day))


def bank_reconciliation(span: Span) -> pl.DataFrame:
    """Return the bank's balance, the items between, and the books' balance, which is the sum of the rows above it."""
    found = reconcile_bank(span.last_day)
    rows = [
        ("bank", str(found.day), None, found.bank_balance),
        *(
            (each.kind.value, each.day and str(each.day), escape_formula(each.text), each.amount)
            for each in found.items
        ),
        ("books", str(found.day), None, found.book_balance),
    ]
    schema: dict[str, Any] = {"item": pl.String, "day": pl.String, "description": pl.String, "amount": MONEY_TYPE}
    return pl.DataFrame(rows, schema, orient="row")


def _statement_table(amounts: Mapping[Statement, Decimal]) -> pl.DataFrame:
    rows = [(each.participant.code, str(each), amount) for each, amount in amounts.items()]
    schema: dict[str, Any] = {"participant": pl.String, "statement": pl.String, "amount": MONEY_TYPE}
    return pl.DataFrame(sorted(rows), schema, orient="row")


def exposure(span: Span) -> pl.DataFrame:
    credit = CreditCover(span.last_day)
    required = credit.required_security()
    rows = {
        key: [*(getattr(own, name) for name in COVER_COLUMNS), required[key]] for key, own in credit.covers().items()
    }
    return _member_table(rows, (*COVER_COLUMNS, "required"))


def journal(span: Span) -> pl.DataFrame:
    """Return the postings of the entries dated in the span."""
    codes = DatedParameters(name for name in CATALOGUE if name.startswith("ledger_code_"))
    declared = {f"ledger_code_{account.journal_name}": account.ledger_code for account in OPERATOR_ACCOUNTS}
    postings = Posting.objects.filter(entry__day__range=(span.first_day, span.last_day)).order_by("entry__day", "pk")
    schema: dict[str, Any] = {"entry": pl.Int64, "day": pl.String, "account": pl.String, "participant": pl.String}
    schema |= {"debit": MONEY_TYPE, "credit": MONEY_TYPE, "reference": pl.String, "ledger_code": pl.String}
    schema |= {"statement": pl.String, "kind": pl.String, "reverses": pl.Int64, "recorded_at": pl.String}
    rows = [
        (
            each.entry,
            str(each.entry__day),
            each.account,
            each.participant__code,
            max(each.debit, TOTAL.decimal(0)),
            max(-each.debit, TOTAL.decimal(0)),
            escape_formula(each.entry__reference) or None,
            escape_formula((declared | codes.on(each.entry__day))[f"ledger_code_{each.account}"]),
            each.statement__number and statement_name(each.statement__number),
            each.entry__kind,
            each.entry__reverses,
            f"{each.entry__recorded_at.astimezone(PHILIPPINE_TIME):%Y-%m-%d %H:%M}",
        )
        for each in postings.values_list(
            *("entry", "account", "participant__code", "debit", "statement__number"),
            *(f"entry__{name}" for name in ("day", "reference", "kind", "reverses", "recorded_at")),
            named=True,
        )
    ]
    return pl.DataFrame(rows, schema, orient="row")


def _member_table(figures: Mapping[int, Sequence[int | None]], names: Sequence[str]) -> pl.DataFrame:
    codes = dict(Participant.objects.values_list("pk", "code"))
    schema: dict[str, Any] = {"participant": pl.String} | dict.fromkeys(names, pl.Int64)
    rows = pl.DataFrame([(codes[member], *row) for member, row in figures.items()], schema, orient="row")
    return rows.with_columns(TOTAL.decimals_of(pl.col(*names))).sort("participant")


def _without_run(table: Callable[[Span], pl.DataFrame]) -> Callable[[Span, int | None], Iterator[pl.DataFrame]]:
    def rows(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
        if run is not None:
            raise WesmError("This table comes from the accounts, and takes no run.")
        yield table(span)

    return rows


TABLES = {
    each.__name__.replace("_", "-"): _without_run(each)
    for each in (balances, ageing, payouts, recoveries, exposure, journal, bank_reconciliation)
}
