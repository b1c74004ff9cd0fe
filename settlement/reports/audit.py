"""The quarterly audit pack (§9.6.2): the inputs and results that an auditor needs to recompute three periods."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from decimal import Decimal
from pathlib import Path, PurePosixPath
from typing import Any

from django.db.models import Sum

from settlement.accounts.models import Payment
from settlement.billing.basis import Basis
from settlement.billing.business_days import filing_deadline
from settlement.billing.drafts import StatementSet, issue_or_draft
from settlement.billing.models import Filing, Issue, PublishedReport, ReportVersion, Stage, Statement
from settlement.reports.audit_queries import write_queries
from settlement.reports.audit_records import write_records
from settlement.reports.monthly import earned_interest_block, write_monthly_report
from settlement.reports.statements.statement_writer import write_statements
from settlement.reports.surplus import POOL_COLUMNS, POOLS, Surplus
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS
from settlement.runs import exports, results
from wesm.core.atomic import atomic_write
from wesm.core.csv_tables import write_csv
from wesm.core.errors import WesmError, comma_list
from wesm.documents.content import Block, Column, Document, Facts, Prose, Table, Value, money, total_row
from wesm.documents.saving import FORMATS, safe_file_name, save_document
from wesm.marketdata.models import Submission
from wesm.marketdata.originals import original_content
from wesm.registry.models import PinnedCopy

RESULT_TABLES = ("lines", "final-prices", "contracts", "surplus", "totals")
PIN_FIELDS = (
    "digest",
    "format",
    "edition",
    "code_version",
    "estimate_meters",
    "parameters",
    "submissions",
    "notices",
    "claims",
    "history",
)
CONTENTS = [
    "The folder inputs holds each submitted file that a billed run used, byte for byte, under its submission number.",
    "The folder kept-reports holds every version of these periods' reports, and the year's, as published or filed.",
    "Each period's folder holds its monthly report as it stands now, and every issue's statements. "
    "For each billed run it holds the results as CSV, and inputs.json, which names each day's submissions, "
    "registration, parameters and claims.",
    "The folder records holds registration, parameters, notices, claims, manual adjustments and the other records as "
    "they were when the pack was made, a CSV file for each kind. There, approvals.csv holds the quarter's requests "
    "and decisions, and changes.csv every addition, change and deletion, with who made it and why.",
    "The folder queries holds the queries on these periods, with their threads, attachments and their remedies.",
    "SHA256SUMS lists the checksum of every other file. Check it with: sha256sum --check SHA256SUMS",
]


def issues_of_quarter(quarter: str) -> tuple[str, list[str], list[Issue]]:
    """Return the quarter's name, periods and issues, or raise if it is mistyped or has nothing to audit."""
    if not (parts := re.fullmatch(r"(\d{4})-?Q([1-4])", quarter, re.IGNORECASE | re.ASCII)):
        raise WesmError(f'"{quarter}" is not a quarter. Write it as 2026-Q2, for the periods 2026-04 to 2026-06.')
    name, periods = f"{parts[1]}-Q{parts[2]}", [f"{parts[1]}-{3 * int(parts[2]) - back:02}" for back in (2, 1, 0)]
    of_quarter = Issue.objects.filter(period__name__in=periods)
    issues = list(of_quarter.select_related("period", "run").order_by("period__name", "sequence"))
    if not issues:
        raise WesmError(f"No statements have been issued in {name}, so there is nothing to audit.")
    return name, periods, issues


def write_audit_pack(quarter: str, folder: Path, when: datetime) -> list[Path]:
    name, periods, issues = issues_of_quarter(quarter)
    root = folder / f"audit-{name}"
    bases = list(dict.fromkeys(Basis(issue.period, issue.run) for issue in issues))
    used = sorted({number for basis in bases for number in results.submissions_used(basis.run, basis.span)})
    submissions = list(Submission.objects.filter(pk__in=used).order_by("pk"))
    written = [_write_file(root / "inputs" / _input_file_name(each), original_content(each)) for each in submissions]
    for basis in bases:
        written += _write_run_files(basis, root / basis.period.name / f"run-{basis.run.pk}")
    for issue in issues:
        issue_folder = root / issue.period.name / f"issue-{issue.sequence}"
        written += write_statements(StatementSet.from_issue(issue), issue_folder, lines=False)
    for period in sorted({issue.period.name for issue in issues}):
        written += write_monthly_report(issue_or_draft(period), root / period)
    written += _write_kept_reports([*periods, name[:4]], root / "kept-reports")
    written += write_records(periods, root / "records")
    written += write_queries(periods, root / "queries")
    written += save_document(_cover_document(name, periods, issues, submissions, when), root, f"audit-{name}")
    return [*written, _write_file(root / "SHA256SUMS", (_checksum_line(path, root) for path in sorted(written)))]


def _write_kept_reports(subjects: list[str], folder: Path) -> Iterator[Path]:
    for suffix in FORMATS:
        for version in ReportVersion.objects.filter(subject__in=subjects):
            name, content = version.file(suffix)
            yield _write_file(folder / name, [content])
        for each in PublishedReport.objects.filter(subject__in=subjects, version=None):
            yield _write_file(
                folder / f"nss-{each.subject}-publication-{each.pk}.{suffix}", [bytes(getattr(each, suffix))]
            )


def _kept_reports_table(subjects: list[str]) -> Table:
    rows: list[list[Value]] = [
        [
            each.subject,
            f"Version {each.number}",
            each.as_at,
            comma_list([str(filing.filed_on) for filing in each.filings.all()]),
            each.why,
            each.pdf_sha256,
        ]
        for each in ReportVersion.objects.filter(subject__in=subjects).order_by("subject", "number")
    ]
    without_copy = Filing.objects.filter(subject__in=subjects, version=None)
    rows += [[each.subject, each.copy_in_words, None, str(each.filed_on), None, None] for each in without_copy]
    columns = [
        *map(Column, ("For", "Copy", "As at", "Filed")),
        *(Column(each, stretches=True) for each in ("Why", "The PDF's SHA-256")),
    ]
    return Table("Reports as published and filed", columns, rows, sheet="Reports")


def _input_file_name(submission: Submission) -> str:
    return f"{submission.pk:06}-{safe_file_name(PurePosixPath(submission.file_name).name[-150:])}"


def _write_file(path: Path, chunks: Iterable[bytes]) -> Path:
    with atomic_write(path) as draft, draft.open("wb") as file:
        file.writelines(chunks)
    return path


def _checksum_line(path: Path, root: Path) -> bytes:
    with path.open("rb") as file:
        return f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {path.relative_to(root).as_posix()}\n".encode()


def _write_run_files(basis: Basis, folder: Path) -> Iterator[Path]:
    days: dict[str, dict[str, Any]] = {
        str(day.span): {name: getattr(day, name) for name in PIN_FIELDS} | {"registration": day.registration.digest}
        for day in results.days_of(basis.run, basis.span)
    }
    digests = {pins["registration"] for day in days.values() for pins in (day, *day["history"].values()) if pins}
    registrations = dict(PinnedCopy.objects.filter(digest__in=digests).values_list("digest", "content"))
    content = json.dumps({"days": days, "registrations": registrations}, indent=1).encode()
    yield _write_file(folder / "inputs.json", [content])
    for table in RESULT_TABLES:
        with atomic_write(folder / f"{table}.csv") as draft, draft.open("w", encoding="utf-8") as file:
            write_csv(exports.TABLES[table](basis.span, basis.run.pk), file)
        yield folder / f"{table}.csv"


def _cover_document(
    name: str, periods: list[str], issues: list[Issue], submissions: list[Submission], when: datetime
) -> Document:
    latest = {issue.period.name: issue for issue in issues}
    final = {period for period, issue in latest.items() if issue.stage != Stage.PRELIMINARY}
    cautions = [f"{period} has no final statements." for period in periods if period not in final]
    amounts = map(money, ("Members", *(account.label for account in OPERATOR_ACCOUNTS)))
    accounts = [Column("Issue", stretches=True), Column("Run", 0), Column("Issued"), Column("By"), *amounts]
    inputs = [
        Column("Number", 0),
        Column("File", stretches=True),
        Column("Holds"),
        Column("Loaded"),
        Column("By"),
        Column("SHA-256", stretches=True),
    ]
    texts = [f"{each}: {text}" for each in issues for text in (each.why, *each.cautions) if text]
    reasons = Prose("Reasons and cautions", texts)
    blocks: list[Block] = [
        Facts("", [("Billing periods", ", ".join(periods)), ("Audit report due", filing_deadline(periods[-1]))]),
        Prose("What is in the pack", CONTENTS),
        Table(
            "Surplus",
            [Column("Period"), Column("Stage"), *POOL_COLUMNS],
            [_surplus_row(period, latest.get(period)) for period in periods],
        ),
        Table(
            "Issues",
            accounts,
            [_issue_row(issue) for issue in issues],
            note="Each row adds up to zero.",
            sheet="Issues",
        ),
        *([reasons] if reasons.paragraphs else []),
        earned_interest_block(periods),
        _kept_reports_table([*periods, name[:4]]),
        *_billing_and_payment_tables(issues),
        Table(
            "Inputs",
            inputs,
            [
                [each.pk, each.file_name, each.holds, each.submitted_at, each.submitted_by, each.checksum]
                for each in submissions
            ],
            sheet="Inputs",
        ),
    ]
    return Document("Audit pack", name, f"Audit pack {name}", when, blocks, cautions, landscape=True)


def _surplus_row(period: str, issue: Issue | None) -> list[Value]:
    if issue is None:
        return [period, "not issued", *[None] * len(POOL_COLUMNS)]
    return [period, issue.stage, *map(Surplus(Basis(issue.period, issue.run)).amount, (*POOLS, "total"))]


def _issue_row(issue: Issue) -> list[Value]:
    members = issue.statements.aggregate(net=Sum("amount"))["net"]
    people = " and ".join(filter(None, (issue.issued_by, issue.approved_by)))
    return [str(issue), issue.run_id, issue.issued_at, people, members, *issue.accounts.values()]


def _billing_and_payment_tables(issues: list[Issue]) -> list[Table]:
    statements = Statement.objects.filter(issue__in=issues).select_related("issue__period")
    due = statements.exclude(issue__stage=Stage.PRELIMINARY)
    billed: list[list[Value]] = [
        [
            str(each),
            str(each.issue),
            each.party["name"],
            each.issue.pay_by if each.amount >= 0 else each.issue.collect_by,
            each.amount,
            each.paid,
            each.amount - (each.paid or Decimal(0)),
        ]
        for each in due.annotate(paid=Sum("payments__amount")).order_by("number")
    ]
    recorded = Payment.objects.filter(statement__in=due).select_related("statement")
    recorded = recorded.order_by("statement__number", "paid_on")
    paid: list[list[Value]] = [[str(each.statement), each.paid_on, each.reference, each.amount] for each in recorded]
    amounts = map(money, ("Billed", "Paid", "Open"))
    billing = [Column("Statement"), Column("Issue"), Column("Member", stretches=True), Column("Due on"), *amounts]
    payments = [Column("Statement"), Column("Paid on"), Column("Reference", stretches=True), money("Amount")]
    note = "An empty cell: no payment is recorded."
    return [
        Table("Billing and collection", billing, billed, total_row(billed, billing), note, "Billing"),
        Table("Recorded payments", payments, paid, total_row(paid, payments), sheet="Payments"),
    ]
