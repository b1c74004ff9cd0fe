"""Keeping a report as it is published or filed. A report that says nothing new makes no new version."""

import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from hashlib import sha256
from pathlib import Path
from typing import Any

from django.db import transaction
from django.db.models import Q

from settlement.billing.drafts import issue_or_draft
from settlement.billing.late_periods import DEADLINE_PARAMETER, INTEREST_PARAMETERS
from settlement.billing.models import EarnedInterest, Filing, FlowBack, Issue, PassThrough, ReportVersion, TreasuryRate
from settlement.reports.annual import annual_report
from settlement.reports.monthly import AS_AT, monthly_report
from settlement.reports.report_files import is_year
from wesm.changes.log import latest_revision
from wesm.changes.models import Change, kind_name
from wesm.changes.versions import differences
from wesm.core.calendar import Span, local_day
from wesm.core.days import Days
from wesm.core.errors import WesmError
from wesm.database.audit_trail import event_model
from wesm.database.locks import Lock, take_lock
from wesm.documents.content import Block, Column, Document, Facts, Prose, Table, format_value
from wesm.documents.saving import save_document
from wesm.registry.models import MemberCategory, Parameter

CAUSES = {
    Issue: "statements were issued",
    FlowBack: "a flow-back was recorded or changed",
    TreasuryRate: "a T-bill rate changed",
    EarnedInterest: "interest earned was recorded or changed",
    PassThrough: "a member recorded passing its surplus on",
    MemberCategory: "a member's category changed",
    Parameter: "the terms of late interest changed",
}


class CurrentReport:
    """A report as it stands now, beside the latest version that is kept of it."""

    def __init__(self, subject: str, when: datetime) -> None:
        self._subject, self._when, self._revision = subject, when, latest_revision()
        statement_set = None if is_year(subject) else issue_or_draft(subject)
        self._issue = statement_set.issue if statement_set and statement_set.issue.pk else None
        self._document = (
            monthly_report(statement_set, local_day(when)) if statement_set else annual_report(subject, when)
        )
        self._figures = dict(_figures_of(self._document))
        self._latest = ReportVersion.objects.filter(subject=subject).first()

    @property
    def kept_version(self) -> ReportVersion | None:
        """The latest version, if it says the same."""
        return self._latest if self._latest and dict(self._latest.figures) == self._figures else None

    def keep(self, who: str, why: str = "") -> ReportVersion:
        """Return the version that says this, which is a new one if anything has changed."""
        if same := self.kept_version:
            ReportVersion.objects.filter(pk=same.pk, revision__lt=self._revision).update(revision=self._revision)
            return same
        version = self._new_version(who, why)
        with transaction.atomic():
            take_lock(Lock.COMMIT)
            if ReportVersion.objects.filter(subject=self._subject, number=version.number).exists():
                raise WesmError(f"Someone has just kept {version}. Check it, and try again if it is out of date.")
            version.save()
        return version

    def _new_version(self, who: str, why: str) -> ReportVersion:
        latest, figures = self._latest, list(self._figures.items())  # a list, as JSONB would reorder the labels
        version = ReportVersion(subject=self._subject, as_at=local_day(self._when), issue=self._issue, figures=figures)
        version.number, version.made_by, version.revision = latest.number + 1 if latest else 1, who, self._revision
        version.changes = differences(dict(latest.figures), self._figures) if latest else []
        version.why = why or (self._causes_in_words(latest) if latest else "")
        document = replace(
            self._document,
            subtitle=f"{self._document.subtitle} · Version {version.number}, as at {format_value(version.as_at)}",
            reference=f"{self._document.reference} · Version {version.number}",
            blocks=_with_revision(self._document.blocks, version, latest) if latest else self._document.blocks,
        )
        with tempfile.TemporaryDirectory(prefix="wesm-documents-") as scratch:
            version.pdf, version.xlsx = (each.read_bytes() for each in save_document(document, Path(scratch), "report"))
        version.pdf_sha256, version.xlsx_sha256 = (sha256(each).hexdigest() for each in (version.pdf, version.xlsx))
        return version

    def _causes_in_words(self, latest: ReportVersion) -> str:
        changes = list(changes_since(latest.revision))
        reasons = dict.fromkeys(each.why for each in _reaching(self._subject, changes) if each.why)
        causes = " and ".join(causes_among(self._subject, changes)) or "its figures were worked out again"
        return " ".join(
            [f"Since version {latest.number}, {causes}.", *(f"{each.removesuffix('.')}." for each in reasons)]
        )


def changes_since(revision: int) -> Any:
    """Return the log's entries that can put a report out of date."""
    terms = event_model(Parameter).objects.filter(name__in=(*INTEREST_PARAMETERS, DEADLINE_PARAMETER))
    is_default = Q(action="added", record__in=terms.filter(valid_from=None).values("pgh_obj_id"))  # as by an upgrade
    counts = ~Q(kind=kind_name(Parameter)) | (Q(record__in=terms.values("pgh_obj_id")) & ~is_default)
    return Change.objects.of(CAUSES).filter(counts).reaching().since(revision).order_by("pk")


def causes_among(subject: str, changes: list[Change]) -> list[str]:
    kinds = {each.kind for each in _reaching(subject, changes)}
    return [cause for model, cause in CAUSES.items() if kind_name(model) in kinds]


def _reaching(subject: str, changes: list[Change]) -> list[Change]:
    """An annual report compares its year with the one before, and holds nothing but what was issued."""
    if is_year(subject):
        changes = [each for each in changes if each.kind == kind_name(Issue)]
    days = Days.of(Span.parse(f"{int(subject) - 1}-01..{subject}-12" if is_year(subject) else subject))
    return [each for each in changes if each.days and each.days.overlaps(days)]


def _with_revision(blocks: Sequence[Block], version: ReportVersion, latest: ReportVersion) -> list[Block]:
    revises = f"This revises version {latest.number}, as at {format_value(latest.as_at)}. {version.why}"
    opening = Prose("What has changed", [revises, "Every change is listed at the end."])
    return [opening, *blocks, *_tables_of_changes(version, latest)]


def _tables_of_changes(version: ReportVersion, latest: ReportVersion) -> Iterator[Table]:
    """Yield its changes from the version before and, if the ERC was last sent another, from that one too."""
    filed = ReportVersion.objects.filter(
        pk__in=Filing.objects.filter(subject=version.subject).values("version")
    ).first()
    now = dict(version.figures)
    for earlier in dict.fromkeys(filter(None, (latest, filed))):
        was = dict(earlier.figures)
        names = (name for name in was | now if was.get(name, "") != now.get(name, ""))
        yield Table(
            f"Changes from version {earlier.number}" + (", the last that was filed" if earlier == filed else ""),
            [Column("Figure"), Column("Was"), Column("Is")],
            [[name, was.get(name) or "none", now.get(name) or "none"] for name in names],
            note="The cells of a table's row are given in the order of its columns.",
        )


def _figures_of(document: Document) -> Iterator[tuple[str, str]]:
    """Yield all that it says, by label, but for the day on which it was made."""
    yield "Cautions", " ".join(document.cautions)
    for block in document.blocks:
        if isinstance(block, Facts):
            yield from ((name, format_value(value)) for name, value in block.items if name != AS_AT)
        elif isinstance(block, Prose):
            yield block.title, " ".join(block.paragraphs)
        elif isinstance(block, Table):
            seen = Counter[str]()
            for row in (*[block.total] * bool(block.total), *block.rows):
                label, *cells = (
                    format_value(value, each.decimals) for value, each in zip(row or (), block.columns, strict=True)
                )
                seen[label] += 1
                yield (
                    f"{block.title}, {label}" + f" ({seen[label]})" * (seen[label] > 1),
                    " | ".join(filter(None, cells)),
                )
