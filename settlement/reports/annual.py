"""The annual report: a year's surplus against that of the year before (§9.6.1 c)."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from settlement.billing.basis import Basis
from settlement.billing.issuing import latest_issue
from settlement.billing.models import ReportVersion, Stage
from settlement.reports.constraints import annual_constraints
from settlement.reports.surplus import POOL_COLUMNS, POOLS, Surplus, participant_names, totals_by_reason
from wesm.core.calendar import YEARS
from wesm.core.errors import WesmError, pluralize
from wesm.core.units import pesos
from wesm.documents.content import Block, Chart, Column, Document, Facts, Prose, Table, Value, format_value, money
from wesm.documents.saving import FORMATS, save_document

NOT_FINAL = "not final"
LEADING_FACTORS = 3
Year = list[Surplus | None]  # by month; None until it is final


def annual_deadline(year: int) -> date:
    return date(year + 1, 5, 30)


def write_annual_report(name: str, folder: Path, when: datetime, formats: Collection[str] = FORMATS) -> list[Path]:
    return save_document(annual_report(name, when), folder, f"nss-{name}", formats)


def annual_report(name: str, when: datetime) -> Document:
    if not re.fullmatch(r"\d{4}", name, re.ASCII) or int(name) not in YEARS[1:]:
        raise WesmError(f'"{name}" is not a year. Write it as 2026.')
    year = int(name)
    current, previous = ([_final_surplus(f"{each}-{month:02}") for month in range(1, 13)] for each in (year, year - 1))
    months = _months_table(year, current, previous)
    deadline = annual_deadline(year)
    facts: list[tuple[str, Value]] = [("Billing periods", f"{year}-01 to {year}-12"), ("To be filed by", deadline)]
    blocks: list[Block] = [
        Facts("", facts),
        Prose("In brief", _summary_paragraphs(year, current, previous)),
        Chart(f"Surplus by billing period of {year} (₱)", months, len(POOL_COLUMNS)),
        months,
        _comparison_table(
            "Factors and constraints",
            [Column("Reason", stretches=True)],
            year,
            [_amounts_by_reason(each) for each in (current, previous)],
            "Factors",
        ),
        annual_constraints(year, current, previous),
        _comparison_table(
            "Allocations",
            [Column("Participant"), Column("Name", stretches=True)],
            year,
            [_amounts_by_participant(each) for each in (current, previous)],
            "Allocations",
        ),
    ]
    cautions = [
        f"{pluralize(months.count(None), 'month')} of {each} without final statements: totals leave them out."
        for each, months in ((year, current), (year - 1, previous))
        if None in months
    ]
    title = "Net settlement surplus: annual report"
    blocks.append(_sources_table([each.basis.period.name for each in (*previous, *current) if each]))
    return Document(title, f"{year}, against {year - 1}", f"NSS {year}", when, blocks, cautions)


def _sources_table(periods: list[str]) -> Table:
    """Return the issue that each month's figures come from, and the latest monthly report that has the same."""
    versions = {each.issue_id: each for each in ReportVersion.objects.filter(subject__in=periods).order_by("number")}
    rows: list[list[Value]] = []
    for issue in filter(None, map(latest_issue, periods)):
        version = versions.get(issue.pk)
        kept = (
            f"Version {version.number}, as at {format_value(version.as_at)}"
            if version
            else "None is kept for this issue"
        )
        rows.append([issue.period.name, f"Issue {issue.sequence} ({issue.stage}), {issue.run}", kept])
    columns = [Column("Period"), Column("Statements", stretches=True), Column("Monthly report", stretches=True)]
    return Table("What it rests on", columns, rows, sheet="Sources")


def _final_surplus(period: str) -> Surplus | None:
    issue = latest_issue(period)
    return Surplus(Basis(issue.period, issue.run)) if issue and issue.stage != Stage.PRELIMINARY else None


def _total(months: Iterable[Surplus | None], name: str = "total") -> Decimal | str:
    amounts = [month.amount(name) for month in months if month]
    return sum(amounts, Decimal(0)) if amounts else NOT_FINAL


def _difference(now: Value, before: Value) -> Decimal | None:
    return now - before if isinstance(now, Decimal) and isinstance(before, Decimal) else None


def _months_table(year: int, current: Year, previous: Year) -> Table:
    def row(label: str, now: Year, before: Year) -> list[Value]:
        pools = [_total(now, pool) if any(now) else None for pool in POOLS]
        return [label, *pools, _total(now), _total(before), _difference(_total(now), _total(before))]

    columns = [Column("Period", stretches=True), *POOL_COLUMNS, money(f"{year - 1}"), money("Change")]
    rows = [row(f"{date(year, at + 1, 1):%b %Y}", [current[at]], [previous[at]]) for at in range(12)]
    total = row("Final months", current, previous)
    return Table("Month by month", columns, rows, total, "A negative surplus is a deficit.", "Months")


def _amounts_by_reason(months: Year) -> dict[tuple[str, ...], Decimal] | None:
    totals = totals_by_reason(reason for month in months if month for reason in month.reasons)
    return {(name,): amount for name, (amount, _) in totals.items()} if any(months) else None


def _amounts_by_participant(months: Year) -> dict[tuple[str, ...], Decimal] | None:
    names, sums = participant_names(), defaultdict[tuple[str, ...], Decimal](Decimal)
    for month in filter(None, months):
        for code, shares in month.shares.items():
            sums[code, names[code]] += sum(shares)
    return sums if any(months) else None


def _comparison_table(
    title: str, key_columns: list[Column], year: int, years: list[dict[tuple[str, ...], Decimal] | None], sheet: str
) -> Table:
    """Return a table of this year's amounts against last year's, largest first.

    In `years`, a year with no final month is None.
    """

    def row(labels: Iterable[Value], keys: Collection[tuple[str, ...]]) -> list[Value]:
        amounts = [
            NOT_FINAL if each is None else sum((each.get(key, Decimal(0)) for key in keys), Decimal(0))
            for each in years
        ]
        return [*labels, *amounts, _difference(*amounts)]

    current = defaultdict(Decimal, years[0] or {})
    keys = sorted({key for each in years for key in each or ()}, key=lambda key: (-abs(current[key]), key))
    columns = [*key_columns, money(f"{year}"), money(f"{year - 1}"), money("Change")]
    total = row(["Total", *[None] * (len(key_columns) - 1)], keys)
    return Table(title, columns, [row(key, [key]) for key in keys], total, sheet=sheet)


def _summary_paragraphs(year: int, current: Year, previous: Year) -> list[str]:
    total, final = _total(current), [month for month in current if month]
    if not isinstance(total, Decimal):
        return [f"No month of {year} is final yet."]
    kind = "deficit" if total < 0 else "surplus"
    paragraphs = [f"The {kind} of {year} is {pesos(abs(total))}, over {pluralize(len(final), 'final month')}."]
    pairs = [(now, before) for now, before in zip(current, previous, strict=True) if now and before]
    if pairs:
        change = sum((now.amount("total") - before.amount("total") for now, before in pairs), Decimal(0))
        paragraphs.append(
            f"Over the {pluralize(len(pairs), 'month')} final in both years, the surplus is {pesos(abs(change))} "
            f"{'lower' if change < 0 else 'higher'} than in {year - 1}."
        )
    factors = [reason for month in final for reason in month.reasons]
    for heading, reasons in (("factors", factors), ("constraints", [reason for reason in factors if reason.line])):
        leading = [
            f"{name[0].lower()}{name[1:]} ({pesos(amount)} in {pluralize(count, 'interval')})"
            for name, (amount, count) in totals_by_reason(reasons).items()
            if amount
        ]
        paragraphs += [f"The leading {heading}: {'; '.join(leading[:LEADING_FACTORS])}."] if leading else []
    return paragraphs
