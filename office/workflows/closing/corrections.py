"""What is still to be settled or billed in a period.

Finding out takes some pinning and several queries. So each answer is stored with the change log's revision, and a
page that lists years of periods looks again only at those that a later change may reach.
"""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from django.db.models import F

import wesm
from office.models import CachedCorrections
from settlement.billing.charge_terms import charges_with_changed_terms
from settlement.billing.models import Issue, ManualAdjustment, Stage
from settlement.billing.reached_periods import latest_issues, may_reach, reaches_of
from settlement.rules.editions import latest_edition
from settlement.runs.models import Purpose, Run
from settlement.runs.out_of_date import out_of_date
from settlement.runs.pinning import Pinner
from settlement.runs.results import rounded_totals
from wesm.changes.log import latest_revision
from wesm.changes.models import Change
from wesm.core.calendar import PER_DAY, Span
from wesm.core.rulesets import RuleSet
from wesm.jobs.runs import Status

SHORTEST_PERIOD = 28 * PER_DAY


def corrections_of_closed_periods() -> dict[str, CachedCorrections]:
    """Return the corrections of each period that has final statements."""
    issues = {each.period.name: each for each in latest_issues() if each.stage != Stage.PRELIMINARY}
    return corrections_of(latest_runs(issues), issues)


def latest_runs(periods: Iterable[str]) -> dict[str, Run]:
    """Return the latest billing run of the whole of each period that has one."""
    finished = Run.objects.filter(status=Status.FINISHED, purpose=Purpose.BILLING).order_by("pk")
    runs = list(finished.filter(last_interval__gte=F("first_interval") + SHORTEST_PERIOD - 1))
    spans = {period: Span.of_period(period) for period in periods}
    return {period: run for period, span in spans.items() for run in runs if run.span.overlap(span) == span}


def corrections_of(runs: Mapping[str, Run], issues: Mapping[str, Issue]) -> dict[str, CachedCorrections]:
    """Return the corrections of periods, given the latest run of each and the latest issue of those that have one."""
    revision, pinner = latest_revision(), Pinner()
    keys = {period: _key(period, run, issues.get(period)) for period, run in sorted(runs.items())}
    cached = CachedCorrections.objects.in_bulk(keys.values())
    reaches = reaches_of(Change.objects.since(min((each.revision for each in cached.values()), default=revision)))
    answers = {}
    for period, key in keys.items():
        run, issue, answer = runs[period], issues.get(period), cached.get(key)
        is_final = bool(issue and issue.stage != Stage.PRELIMINARY)
        later = [each[:2] for each in reaches if answer and (each[2] is None or each[2] > answer.revision)]
        if answer is None or any(may_reach(kind, days, period, run, is_final) for kind, days in later):
            stale = out_of_date(run, Span.of_period(period), pinner)
            answer = CachedCorrections(key, 0, stale.causes if stale else [], _unbilled(run, issue) if issue else [])
        answer.revision, answers[period] = revision, answer
    # Those that held are stored too, so that the next look at the log starts from here.
    fields = ["revision", "unsettled", "unbilled"]
    CachedCorrections.objects.bulk_create(
        answers.values(), update_conflicts=True, update_fields=fields, unique_fields=["key"]
    )
    return answers


def remember_no_corrections(issue: Issue) -> None:
    """Store the answer for a period that is being issued, which issuing has just checked."""
    CachedCorrections.objects.create(key=_key(issue.period.name, issue.run, issue), revision=latest_revision())


def _key(period: str, run: Run, issue: Issue | None) -> str:
    editions = [latest_edition(rule_set).number for rule_set in RuleSet]
    return f"{period}, run {run.pk}, issue {issue and issue.pk}, wesm {wesm.__version__}, editions {editions}"


def _unbilled(run: Run, latest: Issue) -> list[str]:
    """Return what differs from the latest issue: the run's amounts, the manual adjustments or a tax's terms."""
    span, differences = latest.period.span, []
    if latest.run_id != run.pk and (
        latest.run.span.overlap(span) != span or rounded_totals(latest.run, span) != rounded_totals(run, span)
    ):
        differences.append(f"the amounts of {run}")
    if _manual_adjustments_billed(latest) != _manual_adjustments_in_force(latest.period.name):
        differences.append("manual adjustments")
    return differences + [f"a change of {charge.label_in_a_sentence}" for charge in charges_with_changed_terms(latest)]


def _manual_adjustments_billed(issue: Issue) -> set[tuple[str, str, Decimal, bool]]:
    statements = issue.statements.exclude(manual_adjustments=[]).only("issue", "manual_adjustments")
    return {
        (each["code"], each["member"], Decimal(each["amount"]), each.get("bears_vat", True))
        for statement in statements
        for each in statement.manual_adjustments
        if Decimal(each["amount"])
    }


def _manual_adjustments_in_force(period: str) -> set[tuple[str, str, Decimal, bool]]:
    adjustments = ManualAdjustment.objects.filter(period=period).exclude(amount=0)
    rows = adjustments.values_list("code", "amount", "bears_vat", "participant__code", "counterparty__code")
    return {
        (code, member, sign * amount, taxed)
        for code, amount, taxed, *parties in rows
        for member, sign in zip(parties, (1, -1), strict=True)
        if member
    }
