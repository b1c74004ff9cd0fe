"""Members' uploads: their own offers, and BCQ declarations that wait for the buyer's confirmation."""

import tempfile
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import polars as pl
from django.core.exceptions import PermissionDenied
from django.db import transaction

from dispatch.files.offers import Offers
from office.access import Access
from office.file_catalogue import LOADER
from office.models import Declaration
from wesm.core.calendar import Span, local_day
from wesm.core.csv_tables import for_export
from wesm.core.errors import WesmError
from wesm.core.units import ENERGY
from wesm.importing.file_kind import FileKind, Sheet, Upload
from wesm.importing.kinds.trading import Bcqs
from wesm.importing.loader import Loader
from wesm.importing.series_files import DayRows
from wesm.registry.models import Participant, Registration

Status = Declaration.Status


def loader_for_member(codes: Collection[str]) -> Loader:
    own: dict[type, FileKind] = {Offers: OwnOffers(codes), Bcqs: DeclaredBcqs(codes)}
    kinds = [own.get(type(kind), kind) for kind in LOADER.kinds]
    return replace(LOADER, kinds=kinds, allows=lambda kind: kind in own.values())


def _refuse_others(day: DayRows, column: str, codes: Collection[str]) -> bool:
    """Report a fault for each row whose resource is not the member's, and return whether there was any.

    For a standing value, ownership is checked on the day of the upload.
    """
    owned = Registration.objects.on(day.date or local_day(day.uploads[0].when)).filter(participant__code__in=codes)
    others = day.rows.filter(~pl.col(column).is_in(list(owned.values_list("resource__code", flat=True))))
    day.report(others, lambda row: f"{column} {row[column]} is not one of your resources")
    return not others.is_empty()


class OwnOffers(Offers):
    def __init__(self, codes: Collection[str]) -> None:
        self._codes = codes

    def check(self, day: DayRows) -> None:
        if not _refuse_others(day, "resource", self._codes):  # the other checks would tell of others' resources
            super().check(day)


class DeclaredBcqs(Bcqs):
    """A member's BCQ file: validated like any other, but stored as a declaration to each buyer."""

    def __init__(self, codes: Collection[str]) -> None:
        self._codes = codes
        self._declared: dict[tuple[int, int], list[pl.DataFrame]] = defaultdict(list)

    def check(self, day: DayRows) -> None:
        if not _refuse_others(day, "seller", self._codes):
            super().check(day)
            day.refuse(
                ~pl.col("buyer").is_in(day.registered()) & (pl.col("quantity") == 0),
                lambda row: f"buyer {row['buyer']} is not registered for {day.date}",
            )

    def keep(self, rows: pl.DataFrame, span: Span, upload: Upload) -> None:
        owners = dict(Registration.objects.on(span.first_day).values_list("resource__code", "participant"))
        for (seller, buyer), part in rows.filter("changed").group_by("seller", "buyer"):
            self._declared[owners[seller], owners[buyer]].append(
                part.select("interval", *self.model.labels, "line_rental_payer", mwh="quantity")
            )
        upload.note("these BCQs count once their buyers confirm them")

    def store(self, sheets: list[Sheet]) -> None:
        super().store(sheets)
        for (seller, buyer), parts in sorted(self._declared.items()):
            rows = for_export(pl.concat(parts), self.model.labels, mwh=ENERGY, line_rental_payer=None)
            ends = pl.col("interval_end")
            contracts = rows.group_by(self.model.labels).agg(
                first=ends.min(), last=ends.max(), mwh=pl.sum("mwh").cast(pl.String)
            )
            Declaration.objects.create(
                seller_id=seller,
                buyer_id=buyer,
                content=rows.write_csv(),
                summary=contracts.sort(self.model.labels).to_dicts(),
                declared_by=sheets[0].upload.who,
                declared_at=sheets[0].upload.when,
            )
        self._declared.clear()


def decisions_open_to(access: Access, declaration: Declaration) -> list[Declaration.Status]:
    def acts_for(participant: Participant) -> bool:
        return declaration.status == Status.WAITING and participant.code in access.acts_for

    return [Status.CONFIRMED, Status.REJECTED] * acts_for(declaration.buyer) + [Status.WITHDRAWN] * acts_for(
        declaration.seller
    )


@transaction.atomic
def decide(access: Access, number: int, decision: str, when: datetime) -> None:
    declaration, who = Declaration.objects.select_for_update().get(pk=number), access.user.get_username()
    if declaration.status != Status.WAITING:
        raise WesmError(f"These BCQs have been {declaration.status} already.")
    if decision not in decisions_open_to(access, declaration):
        raise PermissionDenied
    if decision == Status.CONFIRMED:
        with tempfile.TemporaryDirectory(prefix="wesm-bcqs-") as scratch:
            path = Path(scratch, f"declaration-{number}.csv")
            path.write_text(declaration.content, encoding="utf-8")
            LOADER.load([path], who=f"{declaration.declared_by}, confirmed by {who}", when=when, inside=Path(scratch))
    declaration.status, declaration.decided_by, declaration.decided_at = decision, who, when
    declaration.save()
