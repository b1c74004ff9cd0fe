"""Drafting an order's adjustments from each period's latest run, and how two drafts differ."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db import transaction

from settlement.billing.drafts import StatementSet
from settlement.billing.issue_checks import NothingToAdjust
from settlement.billing.issue_terms import DEFAULT_TERMS, IssueTerms, clean_reason, set_issue_dates
from settlement.billing.issuing import checked_draft, read_for_billing
from settlement.billing.models import Issue, Outcome, Resettlement, Stage
from settlement.billing.models.resettlements import PeriodOutcome
from settlement.billing.resettling.orders import Order
from settlement.billing.resettling.table import member_changes
from settlement.billing.review import current_review
from wesm.changes.findings import Finding
from wesm.core.calendar import local_day
from wesm.core.errors import WesmError, labelled
from wesm.core.units import pesos
from wesm.database.locks import Lock, take_lock
from wesm.registry.models.pinned_copies import digest_of


@dataclass(frozen=True)
class ResettlementDraft:
    """An unsaved re-settlement, and the adjustments that it would issue."""

    resettlement: Resettlement
    adjustments: list[StatementSet]
    findings: Sequence[Finding] = ()


def check_terms(terms: IssueTerms, when: datetime) -> None:
    """Raise if the terms could hold for no adjustment."""
    clean_reason(terms.unowned_reason)
    set_issue_dates(Issue(stage=Stage.ADJUSTMENT), terms, local_day(when))


@transaction.atomic
def draft_resettlement(
    order: Order,
    *,
    who: str,
    when: datetime,
    terms: IssueTerms = DEFAULT_TERMS,
    failures: Mapping[str, str] | None = None,
) -> ResettlementDraft:
    """Return what the order would bill now. `failures` says why settling failed, by period.

    Its locks keep the result valid until the caller's transaction ends.
    """
    terms = IssueTerms(order.why, clean_reason(terms.unowned_reason), due=terms.due, instalments=terms.instalments)
    check_terms(terms, when)
    take_lock(Lock.ISSUING)
    return read_for_billing(lambda: _draft(order, who, when, terms, failures or {}), order.last)


def _draft(order: Order, who: str, when: datetime, terms: IssueTerms, failures: Mapping[str, str]) -> ResettlementDraft:
    resettlement = Resettlement(
        first_period=order.first,
        last_period=order.last,
        why=order.why,
        periods=[],
        changes=[],
        unowned_reason=terms.unowned_reason,
        due=terms.due,
        instalments=terms.instalments,
        drawn_by=who,
        drawn_at=when,
    )
    closed, adjustments, outcomes = order.closed_periods(), [], resettlement.periods
    for period in order.periods():
        if period not in closed:
            outcomes.append(_period_outcome(period, Outcome.LEFT_OUT, "It has no final statement."))
            continue
        try:
            adjustments.append(checked_draft(period, Stage.ADJUSTMENT, who=who, when=when, terms=terms))
        except NothingToAdjust:
            outcomes.append(_period_outcome(period, Outcome.SAME, "It comes to what was billed already."))
        except WesmError as error:
            outcomes.append(_period_outcome(period, Outcome.BLOCKED, failures.get(period) or str(error)))
        else:
            _add_adjustment(resettlement, adjustments[-1])
    return ResettlementDraft(resettlement, adjustments)


def _period_outcome(period: str, outcome: Outcome, reason: str = "") -> PeriodOutcome:
    return {
        "period": period,
        "outcome": outcome.value,
        "reason": reason,
        "run": None,
        "since": "",
        "inputs": [],
        "cautions": [],
        "has_unowned_energy": False,
        "digest": "",
    }


def _add_adjustment(resettlement: Resettlement, adjustment: StatementSet) -> None:
    period, review = adjustment.issue.period.name, current_review(adjustment)
    names = {each.party["code"]: each.party["name"] for each, _ in adjustment.statements}
    resettlement.changes += [{"period": period, "name": names[row["member"]]} | row for row in review["changes"]]
    outcome = _period_outcome(period, Outcome.ADJUSTED) | {
        "run": adjustment.issue.run_id,
        "since": review["since"],
        "inputs": review["inputs"],
        "cautions": review["cautions"],
        "has_unowned_energy": bool(adjustment.basis.unowned_energy_warnings()),
        "digest": digest_of([review["since"], adjustment.content()]),
        "shown": review["dates"] | review["texts"],
        "edits": review["edits"],
    }
    resettlement.periods.append(outcome)


def draft_differences(old: Resettlement, new: Resettlement) -> list[str]:
    """Return how the new draft of an order differs from the old in what it would bill. It is empty if in nothing."""
    before, after = ({(r["period"], r["member"]): Decimal(r["change"]) for r in member_changes(e)} for e in (old, new))
    lines = []
    for was, now in zip(old.periods, new.periods, strict=True):
        period = now["period"]
        if now["outcome"] == Outcome.BLOCKED:
            lines.append(labelled(period, now["reason"]))
        elif was["digest"] != now["digest"]:
            amounts = [
                f"{key[1]} went from {pesos(then)} to {pesos(since)}."
                for key in sorted(before.keys() | after.keys())
                if key[0] == period and (then := before.get(key, Decimal(0))) != (since := after.get(key, Decimal(0)))
            ]
            details = ["No member's total changed, but its charges, the parties' details or the notice did."]
            lines += [f"{period}: {text}" for text in [*_causes_of_difference(was, now), *amounts] or details]
    return lines


def _causes_of_difference(was: PeriodOutcome, now: PeriodOutcome) -> Iterator[str]:
    if now["outcome"] == Outcome.SAME:
        yield "It now comes to what was billed already."
    elif was["outcome"] != Outcome.ADJUSTED:
        yield "It now has something to adjust."
    elif was["since"] != now["since"]:
        yield f"{now['since']} was issued meanwhile."
    elif was["run"] != now["run"]:
        yield f"It was settled again, as run {now['run']}."
    new_inputs = (each.removeprefix(f"{now['period']}: ") for each in now["inputs"] if each not in was["inputs"])
    yield from (f"Now {each}." for each in new_inputs)
