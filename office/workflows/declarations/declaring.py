"""Making declarations from a seller's upload. Each interval waits in one declaration at most: the latest."""

from collections import defaultdict
from collections.abc import Collection
from functools import partial
from typing import Any

import polars as pl

from office.mail.notifications import notify_buyer_of_declaration
from office.models import Declaration
from office.workflows.declarations import quantities
from office.workflows.declarations.quantities import KEY, VALUES
from wesm.changes.log import latest_revision
from wesm.core.calendar import Span
from wesm.importing.file_report import FileFindings
from wesm.importing.uploads import Load, Upload
from wesm.marketdata.models import BcqSeries
from wesm.registry.models import Registration, Resource
from wesm.registry.recoding import Recoding

CLOSED_PERIOD = (
    "BCQs for a closed period, whose statements have been issued; "
    "once confirmed, they count when it is settled and issued again"
)


class DeclarationDrafts:
    """The declarations of one load, gathered a day at a time. Call `declare` under the commit lock."""

    def __init__(self, sellers: Collection[str], load: Load) -> None:
        self._load = load
        waiting = partial(_waiting_declarations, sellers)
        load.attempt.require_unchanged(lambda: [(each.pk, each.superseded_by) for each in waiting()])
        self._waiting = {each: quantities.rows_of(each) for each in waiting()}
        self._parts: dict[tuple[int, int], list[pl.DataFrame]] = defaultdict(list)  # by seller and buyer
        self._uploads: dict[tuple[int, int], dict[Upload, None]] = defaultdict(dict)

    def add(self, valid_rows: pl.DataFrame, day: Span, upload: Upload) -> None:
        """Add the rows that change what is in force, and those that correct a waiting declaration."""
        valid_rows = quantities.with_text_labels(valid_rows)
        parts = [valid_rows.filter("changed")]
        for earlier, waiting_rows in self._waiting.items():
            corrections = valid_rows.join(waiting_rows.filter(day.as_filter()), on=KEY, how="semi")
            if not corrections.is_empty():
                parts.append(corrections)
                upload.findings.notes.add(f"intervals that wait in declaration {earlier.pk} are superseded by these")
        rows = pl.concat(parts).select(*KEY, *VALUES).unique(KEY)
        if rows.is_empty():
            return
        owners = dict(Registration.objects.on(day.first_day).values_list("resource__code", "participant"))
        for (seller, buyer), part in rows.group_by(BcqSeries.key):
            self._parts[owners[seller], owners[buyer]].append(part)
            self._uploads[owners[seller], owners[buyer]][upload] = None
        upload.changes.days.add(day.first)
        upload.findings.notes.add("these BCQs count once their buyers confirm them")
        if periods := quantities.issued_periods(rows):
            upload.findings.warn(CLOSED_PERIOD, periods)

    def declare(self) -> list[Declaration]:
        """Store and return a declaration for each seller and buyer."""
        declarations = []
        for (seller, buyer), parts in sorted(self._parts.items()):
            rows = pl.concat(parts)
            declaration = Declaration(
                seller_id=seller,
                buyer_id=buyer,
                warnings=_warnings_about(rows, [upload.findings for upload in self._uploads[seller, buyer]]),
                revision=latest_revision(),
                declared_by=self._load.author.name,
                declared_at=self._load.when,
            )
            quantities.set_rows(declaration, rows)
            declaration.save()
            self._supersede(declaration, rows)
            notify_buyer_of_declaration(declaration)
            declarations.append(declaration)
        return declarations

    def _supersede(self, later: Declaration, rows: pl.DataFrame) -> None:
        for earlier, waiting_rows in self._waiting.items():
            self._waiting[earlier] = remaining = waiting_rows.join(rows, on=KEY, how="anti")
            if remaining.height == waiting_rows.height:
                continue
            earlier.superseded_by.append(later.pk)
            if remaining.is_empty():
                earlier.record_decision(Declaration.Status.SUPERSEDED, "", later.declared_at)
            else:
                quantities.set_rows(earlier, remaining)
            earlier.save()


def _waiting_declarations(sellers: Collection[str]) -> list[Declaration]:
    """Return the waiting declarations of any resource that these participants have ever owned."""
    owned = set(Registration.objects.filter(participant__code__in=sellers).values_list("resource__code", flat=True))
    present = Recoding.to_present()
    return [
        each
        for each in Declaration.objects.filter(status=Declaration.Status.WAITING).defer("content").order_by("pk")
        if any(present.recode("resource", contract["seller"]) in owned for contract in each.summary)
    ]


def _warnings_about(rows: pl.DataFrame, findings: list[FileFindings]) -> list[dict[str, Any]]:
    """Return the files' warnings that concern these rows. They name none of the seller's other contracts."""
    ours = {*rows["seller"], *rows["buyer"]}
    others = set(Resource.objects.values_list("code", flat=True)) - ours
    codes_by_warning: dict[str, set[str]] = {}
    for file in findings:
        for warning, names in file.subjects_by_warning.items():
            for name in names if warning != CLOSED_PERIOD else ():
                if not (codes := {name, *name.split(" to ")}) & others:
                    codes_by_warning.setdefault(warning, set()).update(codes & ours)
    return [{"text": warning, "resources": sorted(codes)} for warning, codes in codes_by_warning.items()]
