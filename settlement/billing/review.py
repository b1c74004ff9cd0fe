"""What someone should see before statements are issued: the charges, what changed and why, and every warning."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NotRequired, TypedDict

import polars as pl

from settlement.billing.amounts import ZERO
from settlement.billing.drafts import StatementSet
from settlement.billing.estimates import placeholder_warnings
from settlement.billing.issue_terms import dates_in_words
from settlement.billing.issue_warnings import current_warnings
from settlement.billing.issuing import latest_issue
from settlement.billing.models import Issue, ManualAdjustment, Stage
from settlement.billing.reached_periods import billed_kinds
from settlement.claims.models import Claim
from settlement.rules.charges import Source, charge_names
from settlement.runs import results
from settlement.runs.comparing.effects import EFFECTS, effects
from settlement.runs.comparing.inputs import differing_inputs
from wesm.changes.findings import Finding, as_warnings, texts_of
from wesm.changes.log import changes_in_words, latest_revision
from wesm.changes.models import Change
from wesm.core.calendar import local_day
from wesm.core.days import Days
from wesm.core.errors import comma_list
from wesm.core.units import AMOUNT, pesos, round_to_centavos
from wesm.documents.fonts import font_warning, fonts_for
from wesm.registry.catalogue import NOT_STATED


class Review(TypedDict):
    """It is kept as JSON, so its amounts are decimal strings."""

    charges: list[dict[str, str]]  # member, participant, charge, amount
    since: str  # the period's last issue, if it has one
    inputs: list[str]  # those that differ from that issue's
    changes: list[dict[str, str]]  # member, change, and each of `change_causes()` at the time
    cautions: list[str]  # its warnings
    # Release 0.2.0 kept none of these.
    dates: NotRequired[dict[str, str]]
    texts: NotRequired[dict[str, str]]
    edits: NotRequired[list[str]]  # who changed which of the period's records since that issue, from what to what


def change_causes() -> list[str]:
    """Return what adds up to a member's change. `other` is rounding, and any days that only one run covers."""
    return [*EFFECTS, *charge_names(Source.STATEMENT), "other"]


def build_review(draft: StatementSet) -> Review:
    """Return the review of statements that are not yet issued. `as_of_today` completes it."""
    last = latest_issue(draft.issue.period.name)
    before = last and StatementSet.from_issue(last)
    return {
        "charges": [
            {"member": each.party["code"], "participant": i.member.code, "charge": i.charge, "amount": str(i.amount)}
            for each, items in draft.statements
            for i in items
            if i.amount
        ],
        "since": str(last or ""),
        "inputs": [*_changed_inputs(before, draft), *_changed_manual_adjustments(before, draft)] if before else [],
        "changes": _changes_by_member(before, draft) if before else [],
        "cautions": list(dict.fromkeys(texts_of(_warnings(draft)))),
        "dates": dates_in_words(draft.issue),
        "texts": draft.printed_texts(),
        "edits": _edits_since(last, draft.issue),
    }


def as_of_today(review: Review, issue: Issue, amounts: Iterable[Decimal], today: date) -> Review:
    """Return the review with the dates of this issue, and the warnings that hold today."""
    warnings = [*texts_of(current_warnings(issue, amounts, today)), *review["cautions"]]
    return review | {"dates": dates_in_words(issue), "cautions": list(dict.fromkeys(warnings))}


def current_review(draft: StatementSet) -> Review:
    amounts = [each.amount for each, _ in draft.statements]
    return as_of_today(build_review(draft), draft.issue, amounts, local_day(draft.issue.issued_at))


def _edits_since(last: Issue | None, issue: Issue) -> list[str]:
    """Before a period's first issue, only its claims and manual adjustments are worth listing."""
    changes = Change.objects.reaching(*Days.of(issue.period.span))
    if last is None:
        return changes_in_words(changes.of([Claim, ManualAdjustment]))
    issued = latest_revision(Change.objects.of([Issue]).filter(record=last.pk))
    return changes_in_words(changes.of(billed_kinds()).since(issued))


def charges_by_member(review: Review) -> dict[str, dict[str, Decimal]]:
    """Return each direct member's charges, those of its indirect members included."""
    sums: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for row in review["charges"]:
        sums[row["member"]][row["charge"]] += Decimal(row["amount"])
    return sums


def _runs_are_comparable(before: StatementSet, draft: StatementSet) -> bool:
    return before.issue.run != draft.issue.run and before.basis.span.overlap(draft.basis.span) is not None


def _changed_inputs(before: StatementSet, draft: StatementSet) -> list[str]:
    runs = before.issue.run, draft.issue.run
    return differing_inputs(*runs, draft.basis.span) if _runs_are_comparable(before, draft) else []


def _changed_manual_adjustments(before: StatementSet, draft: StatementSet) -> Iterator[str]:
    old, new = (
        {
            (each["code"], each["member"]): (Decimal(each["amount"]), each["reason"])
            for statement, _ in side.statements
            for each in statement.manual_adjustments
        }
        for side in (before, draft)
    )
    for code, member in sorted(old.keys() | new.keys()):
        was, now = (side.get((code, member), (ZERO, "it was removed")) for side in (old, new))
        if was[0] != now[0]:
            yield f"manual adjustment {code} of {member} went from {pesos(was[0])} to {pesos(now[0])}: {now[1]}"


def _changes_by_member(before: StatementSet, draft: StatementSet) -> list[dict[str, str]]:
    """Return, for each direct member whose amounts moved, the change and its causes."""
    statements = [each for side in (before, draft) for each, _ in side.statements]
    direct = {code: each.party["code"] for each in statements for code in each.members}
    sums: dict[str, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    causes, on_statements = change_causes(), charge_names(Source.STATEMENT)
    for side, sign in ((before, -1), (draft, 1)):
        for (code, charge), amount in side.period_charges().items():
            for name in ("change", *([charge] if charge in on_statements else [])):
                sums[direct[code]][name] += sign * amount
    for code, amounts in _effects_by_participant(before, draft):
        for name in EFFECTS:
            sums[direct.get(code, code)][name] += AMOUNT.decimal(amounts[name])
    rows = []
    for code, exact in sorted(sums.items()):
        figures = {name: round_to_centavos(exact[name]) + ZERO for name in ("change", *causes)}
        figures["other"] = figures["change"] - sum(figures[name] for name in causes)
        if any(figures.values()):
            rows.append({"member": code} | {name: str(amount) for name, amount in figures.items()})
    return rows


def _effects_by_participant(before: StatementSet, draft: StatementSet) -> list[tuple[str, dict[str, Any]]]:
    if draft.issue.stage == Stage.ADJUSTMENT:  # its statements have worked them out already
        return [(each.party["code"], day) for each, _ in draft.statements for day in each.changes]
    if not _runs_are_comparable(before, draft):
        return []
    amounts = effects(before.issue.run, draft.issue.run, draft.basis.span)
    return [(row["participant"], row) for row in amounts.group_by("participant").agg(pl.col(*EFFECTS).sum()).to_dicts()]


def _warnings(draft: StatementSet) -> Iterator[Finding]:
    issue = draft.issue
    if blank := [each.party["code"] for each, _ in draft.statements if not each.party["tin"]]:
        yield from as_warnings(f"These members have no TIN: {comma_list(blank, 20)}.")
    if issue.operator["tin"] in ("", NOT_STATED):
        yield from as_warnings("The operator has no TIN. The parameter operator_tin gives it.")
    if lacking := fonts_for(json.dumps([each.party for each, _ in draft.statements], ensure_ascii=False))[1]:
        yield from as_warnings(font_warning(lacking))
    yield from as_warnings(*issue.cautions)
    yield from placeholder_warnings(issue.run)
    yield from results.run_warnings(issue.run)
