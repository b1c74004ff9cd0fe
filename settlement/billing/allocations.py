"""Who sold how much to whom on an issue's statements. Members write their tax invoices from it."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property, lru_cache

import polars as pl
from django.db.models import F, QuerySet

from settlement.billing.drafts import StatementSet
from settlement.billing.kept_files import circumstances
from settlement.billing.members_rows import MembersRows
from settlement.billing.models import Issue, Stage, Statement, StatementItem
from settlement.billing.pairing import Billed, pairs_in_centavos
from settlement.billing.vat_terms import vat_groups
from wesm.core.units import TOTAL
from wesm.registry.models import Participant

SIDES = ("seller", "buyer")
DETAILS = ("name", "tin", "vat_status", "statement")
TYPED_COLUMNS = tuple(f"{side}_{detail}" for side in SIDES for detail in ("name", "tin"))  # people's own text
VatSums = dict[tuple[str, str], tuple[Decimal, Decimal]]  # the base and the VAT, signed as billed, by side and kind


class Allocations:
    """An issue's sales, pair by pair. On an adjustment, they are the differences from what was billed before.

    It rests only on what the statements keep, so it never changes. Their items need not be loaded.
    """

    def __init__(self, drawn: StatementSet) -> None:
        self.issue, pairs = drawn.issue, _whole_period(drawn)
        if previous := _billed_before(drawn.issue).last():
            taken_back = _whole_period(StatementSet.stored(previous, with_items=False))
            both = pl.concat([pairs, taken_back.with_columns(-pl.col("base", "vat"))])
            pairs = both.group_by(*SIDES, "kind").sum().filter((pl.col("base") != 0) | (pl.col("vat") != 0))
        self._pairs, self._parties = pairs, _parties(drawn)

    def table(self, member: str | None = None) -> pl.DataFrame:
        """Return the rows of `wesm export allocations`: all, or those that name a member or are on its statement."""
        rows = self._rows if member is None else self._members_rows.of([member])
        parties = [name for side in SIDES for name in (side, *(f"{side}_{detail}" for detail in DETAILS))]
        return rows[[*parties, "kind", "base", "vat", "stage"]]

    @cached_property
    def _rows(self) -> pl.DataFrame:
        pairs = self._pairs
        for side in SIDES:
            pairs = pairs.join(self._parties.select(pl.col("code").alias(side), _as(side)), on=side, how="left")
        return pairs.sort(*SIDES, "kind", nulls_last=True).with_columns(
            TOTAL.decimals_of(pl.col("base", "vat")), stage=pl.lit(str(self.issue.stage))
        )

    @cached_property
    def _members_rows(self) -> MembersRows:
        return MembersRows(self._rows, [*SIDES, *(f"{side}_direct" for side in SIDES)])

    @cached_property
    def sums(self) -> dict[str, VatSums]:
        """The sums of each direct member's statement."""
        sums: dict[str, VatSums] = defaultdict(dict)
        for side, sign in zip(SIDES, (1, -1), strict=True):
            carried = self._pairs.join(self._parties.select("code", "direct"), left_on=side, right_on="code")
            for direct, kind, base, vat in carried.group_by("direct", "kind").agg(pl.sum("base", "vat")).iter_rows():
                sums[direct][side, kind] = (TOTAL.decimal(sign * base), TOTAL.decimal(sign * vat))
        return sums


def vat_sums(statement: Statement) -> VatSums:
    """Return an issued statement's sums. They take pairing the whole market, so the latest issues' are remembered."""
    return _sums_of(statement.issue, circumstances())[statement.party["code"]]


@lru_cache(maxsize=16)
def _sums_of(issue: Issue, _circumstances: str) -> dict[str, VatSums]:
    return Allocations(StatementSet.stored(issue, with_items=False)).sums


def _as(side: str) -> pl.Expr:
    return pl.exclude("code").name.prefix(f"{side}_")


def _billed_before(issue: Issue) -> QuerySet[Issue]:
    if issue.stage != Stage.ADJUSTMENT:
        return Issue.objects.none()
    billed = issue.period.issues.exclude(stage=Stage.PRELIMINARY).order_by("sequence")
    return billed.filter(sequence__lt=issue.sequence) if issue.pk else billed


def _whole_period(drawn: StatementSet) -> pl.DataFrame:
    vat = _vat_of(drawn)
    members = [
        Billed(
            group.code,
            group.vat == Participant.Vat.ZERO_RATED,
            TOTAL.scaled(group.base),
            TOTAL.scaled(vat.get(group.code, 0)),
        )
        for group in vat_groups(statement for statement, _ in drawn.statements)
    ]
    return pairs_in_centavos(members, drawn.basis.edition, drawn.issue.vat_rate)


def _vat_of(drawn: StatementSet) -> Mapping[str, Decimal]:
    """Return each member's VAT of the whole period, as billed up to and with this issue."""
    if drawn.issue.pk:
        stored = StatementItem.objects.filter(statement__issue=drawn.issue, charge="vat")
        return dict(stored.values_list("member__code", F("amount") + F("billed_before")))
    items = (item for _, items in drawn.statements for item in items if item.charge == "vat")
    return {item.member.code: item.amount + item.billed_before for item in items}


def _parties(drawn: StatementSet) -> pl.DataFrame:
    """Return each member's `DETAILS` as issued, and the `direct` member whose statement carries it.

    One that has since become an indirect member keeps the name and TIN on its own last statement of the period.
    """
    now = [statement for statement, _ in drawn.statements]
    earlier = Statement.objects.filter(issue__in=_billed_before(drawn.issue)).only("party", "members", "vat_base")
    statements = [*earlier, *now]
    parties = {each.party["code"]: each.party for each in statements}
    statuses = {group.code: group.vat for group in vat_groups(statements)}
    carried = {code: (str(each), each.party["code"]) for each in now for code in each.members}
    names = {code: name for each in now for code, name in each.members.items()}
    rows = []
    for code, status in statuses.items():
        party = parties.get(code) or {"name": names.get(code), "tin": ""}
        rows.append((code, party["name"], party["tin"] or None, status, *carried.get(code, (None, None))))
    return pl.DataFrame(rows, dict.fromkeys(("code", *DETAILS, "direct"), pl.String), orient="row")
