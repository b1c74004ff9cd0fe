"""Drafting an issue's statements, without saving them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import polars as pl
from django.db.models import Prefetch, Sum

from settlement.billing.amounts import ZERO, PeriodAmounts, period_amounts
from settlement.billing.basis import Basis, latest_basis
from settlement.billing.charge_terms import (
    ChargeTerms,
    participants_by_code,
    period_terms,
    rate_parameters,
    set_vat_groups,
    vat_groups,
)
from settlement.billing.issue_terms import DEFAULT_TERMS, IssueTerms, set_issue_dates
from settlement.billing.models import Issue, Stage, Statement, StatementItem
from settlement.rules.charges import charge_names
from settlement.rules.statement_charges import PeriodTotals
from settlement.runs.comparing.effects import EFFECTS, effects
from wesm.changes.findings import texts_of
from wesm.core.calendar import local_day
from wesm.core.errors import WesmError
from wesm.core.units import pesos
from wesm.registry.catalogue import NOT_STATED
from wesm.registry.models import Participant
from wesm.registry.parameters import parameters_on

OPERATOR_PARAMETERS = ("operator_name", "operator_address", "operator_tin")
OPTIONAL_PARAMETERS = ("payment_instructions", "billing_contact")
OPERATOR_HEADINGS = {
    "name": "Issuer",
    "address": "Issuer's address",
    "tin": "Issuer's TIN",
    "payment_instructions": "How to pay",
    "billing_contact": "Whom to ask",
}


@dataclass(frozen=True)
class StatementSet:
    """An issue with all its statements and their items, stored or not."""

    issue: Issue
    statements: list[tuple[Statement, list[StatementItem]]]

    @classmethod
    def from_issue(cls, issue: Issue, with_items: bool = True) -> "StatementSet":
        if not with_items:
            return cls(issue, [(each, []) for each in issue.statements.all()])
        items = Prefetch("items", StatementItem.objects.select_related("member").order_by("pk"))
        return cls(issue, [(each, list(each.items.all())) for each in issue.statements.prefetch_related(items)])

    @property
    def basis(self) -> Basis:
        return Basis(self.issue.period, self.issue.run)

    @property
    def is_final(self) -> bool:
        return self.issue.stage != Stage.PRELIMINARY

    def period_totals(self) -> PeriodTotals:
        """Return what the charges on these statements were worked out from. Their items need not be loaded."""
        groups = vat_groups(statement for statement, _ in self.statements)
        nets, statuses = {each.code: each.base for each in groups}, {each.code: each.status for each in groups}
        return PeriodTotals(nets, statuses, self.issue.rates, self.basis.edition)

    def period_charges(self) -> dict[tuple[str, str], Decimal]:
        """Return each participant's charges for the whole period, as these statements have them."""
        return {(i.member.code, i.charge): i.amount + i.billed_before for _, items in self.statements for i in items}

    def printed_texts(self) -> dict[str, str]:
        """Return, by name, the free text that the statements print, beside the parties' details."""
        issue = self.issue
        texts = {
            "Reason": issue.why,
            "Why energy with no owner is left out": issue.unowned_reason,
            "Notice": issue.notice,
            **{heading: issue.operator.get(name, "") for name, heading in OPERATOR_HEADINGS.items()},
        }
        for each in (each for statement, _ in self.statements for each in statement.manual_adjustments):
            other = f", against {each['counterparty']}" if each["counterparty"] else ""
            texts[f"Manual adjustment {each['code']} of {each['member']}"] = (
                f"{pesos(Decimal(each['amount']))}{other}: {each['reason']}"
            )
        return {name: text for name, text in texts.items() if text}

    def content(self) -> list[Any]:
        """Return the run, notice, operator's details and statements, to test whether two issues of one stage differ."""
        statements = [
            (each.party, each.members, [(i.member_id, i.charge, i.amount) for i in items])
            for each, items in self.statements
        ]
        return [self.issue.run_id, self.issue.notice, self.issue.operator, statements]


def issue_or_draft(period: str, sequence: int | None = None) -> StatementSet:
    """Return the statements of the period's issue `sequence`, by default its latest.

    If the period has no issue yet, return a draft from its latest run.
    """
    issues = Issue.objects.filter(period__name=period).order_by("sequence").select_related("period", "run")
    if issue := (issues if sequence is None else issues.filter(sequence=sequence)).last():
        return StatementSet.from_issue(issue)
    if sequence is not None:
        raise WesmError(f"{period} has no issue {sequence}.")
    basis = latest_basis(period)
    assert basis.run.ended_at
    return draft_issue(basis, Stage.PRELIMINARY, who="", when=basis.run.ended_at)


def draft_issue(
    basis: Basis, stage: str, *, who: str, when: datetime, terms: IssueTerms = DEFAULT_TERMS
) -> StatementSet:
    """Return an unsaved issue with its statements.

    An adjustment bills the whole revised period, less what the final statement and earlier adjustments billed.
    """
    participants = participants_by_code()
    charge_terms = period_terms(basis.period, participants, rate_parameters())
    amounts = period_amounts(basis, charge_terms)
    issues = basis.period.issues
    earlier = issues.exclude(stage=Stage.PRELIMINARY) if stage == Stage.ADJUSTMENT else Issue.objects.none()
    earlier_items = StatementItem.objects.filter(statement__issue__in=earlier)
    sums = earlier_items.values_list("member__code", "charge").annotate(Sum("amount"))
    billed = {(code, charge): total for code, charge, total in sums}
    today = local_day(when)
    issue = Issue(
        period=basis.period,
        stage=stage,
        run=basis.run,
        issued_by=who,
        issued_at=when,
        operator=operator_details_on(today),
        notice=basis.period.notice,
        cautions=texts_of(basis.final_statement_faults()),
    )
    accounts = {name: total - sum(each.accounts[name] for each in earlier) for name, total in amounts.accounts.items()}
    issue.set_accounts_and_rates(accounts, charge_terms.rates)
    set_issue_dates(issue, terms, today)

    codes_by_direct: dict[str, list[str]] = defaultdict(list)
    for code in sorted({code for code, _ in [*amounts.charges, *billed]} | set(amounts.vat_bases)):
        codes_by_direct[(participants[code].billed_through or participants[code]).code].append(code)
    previous = earlier.order_by("sequence").last()
    changes = effects(previous.run, basis.run, basis.span) if previous else None
    statements = [
        _draft_statement(direct, codes, participants, charge_terms, amounts, billed, changes)
        for direct, codes in sorted(codes_by_direct.items())
    ]
    everyone = [code for statement, _ in statements for code in statement.members]
    for statement, _ in statements:
        heads = [code for code in statement.members if charge_terms.netted_under[code] == code]
        groups = [charge_terms.group(code, everyone, amounts.vat_bases.get(code, ZERO)) for code in heads]
        set_vat_groups(statement, groups)
    return StatementSet(issue, statements)


def operator_details_on(day: date) -> dict[str, str]:
    """Return the issuer's details, how to pay it and whom to ask."""
    details = {name.removeprefix("operator_"): value for name, value in parameters_on(day, OPERATOR_PARAMETERS).items()}
    optional = parameters_on(day, OPTIONAL_PARAMETERS)
    return details | {name: value for name, value in optional.items() if value != NOT_STATED}


def _draft_statement(
    direct: str,
    codes: list[str],
    participants: Mapping[str, Participant],
    terms: ChargeTerms,
    amounts: PeriodAmounts,
    billed: Mapping[tuple[str, str], Decimal],
    changes: pl.DataFrame | None,
) -> tuple[Statement, list[StatementItem]]:
    members = [direct, *(code for code in codes if code != direct)]
    items = [
        StatementItem(member=participants[code], charge=charge, amount=now - before, billed_before=before)
        for code in members
        for charge in charge_names()
        if any((now := amounts.charges.get((code, charge), ZERO), before := billed.get((code, charge), ZERO)))
    ]
    manual = [
        {
            "code": each.code,
            "member": party.code,
            "reason": each.reason,
            "counterparty": str(other or ""),
            "amount": sign * each.amount,
            "bears_vat": each.bears_vat,
        }
        for each in amounts.manual_adjustments
        for party, other, sign in ((each.participant, each.counterparty, 1), (each.counterparty, each.participant, -1))
        if party and party.code in members
    ]
    participant = participants[direct]
    statement = Statement(
        participant=participant,
        party={name: getattr(participant, name) for name in ("code", "name", "address", "tin")}
        | {"vat": terms.status(direct)["vat"]},
        members={code: participants[code].name for code in members},
        amount=sum((item.amount for item in items), ZERO),
        vat_base=sum((amounts.vat_bases.get(code, ZERO) for code in members), ZERO),
        manual_adjustments=manual,
        changes=[] if changes is None else _changes_by_day(changes.filter(pl.col("participant").is_in(members))),
    )
    return statement, items


def _changes_by_day(changes: pl.DataFrame) -> list[dict[str, Any]]:
    days = changes.group_by("trading_day").agg(pl.col(*EFFECTS).sum()).sort("trading_day")
    return days.with_columns(pl.col("trading_day").cast(pl.String)).to_dicts()
