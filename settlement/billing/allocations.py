"""Who sold how much to whom on an issue's statements. Members write their tax invoices from it."""

from collections import defaultdict
from decimal import Decimal
from functools import cached_property, lru_cache

import polars as pl
from django.db.models import F, QuerySet

from settlement.billing.charge_terms import vat_groups
from settlement.billing.drafts import StatementSet
from settlement.billing.file_cache import cache_version
from settlement.billing.member_index import MemberIndex
from settlement.billing.models import Issue, Stage, Statement, StatementItem
from settlement.billing.sale_pairs import SIDES, allocated_charges, pairs_in_centavos, without_zero_rows
from wesm.core.units import TOTAL

PARTY_COLUMNS = ("name", "tin", "vat_status", "statement")
VatSums = dict[tuple[str, str], tuple[Decimal, Decimal]]  # the base and the VAT, signed as billed, by side and kind


class Allocations:
    """An issue's sales, pair by pair. On an adjustment, they are the differences from what was billed before.

    It rests only on what the statements keep, so it never changes. Their items need not be loaded.
    """

    def __init__(self, statement_set: StatementSet) -> None:
        self.issue, self._figures = statement_set.issue, ["base", *allocated_charges()]
        pairs = period_pairs(statement_set)
        if previous := earlier_issues(statement_set.issue).last():
            already_billed = period_pairs(StatementSet.from_issue(previous, with_items=False))
            both = pl.concat([pairs, already_billed.with_columns(-pl.col(self._figures))])
            pairs = without_zero_rows(both.group_by(*SIDES, "kind").sum())
        self._pairs, self._parties = pairs, _party_details(statement_set)

    def table(self, member: str | None = None) -> pl.DataFrame:
        """Return the rows of `wesm export allocations`: all, or those that name a member or are on its statement."""
        rows = self._rows if member is None else self._index.rows_for([member])
        parties = [name for side in SIDES for name in (side, *(f"{side}_{detail}" for detail in PARTY_COLUMNS))]
        base, vat, *later = self._figures  # a table gains columns only at its end
        return rows[[*parties, "kind", base, vat, "stage", *later]]

    @cached_property
    def _rows(self) -> pl.DataFrame:
        pairs = self._pairs
        for side in SIDES:
            parties = self._parties.select(pl.col("code").alias(side), pl.exclude("code").name.prefix(f"{side}_"))
            pairs = pairs.join(parties, on=side, how="left")
        figures, stage = TOTAL.decimals_of(pl.col(self._figures)), pl.lit(str(self.issue.stage))
        return pairs.sort(*SIDES, "kind", nulls_last=True).with_columns(figures, stage=stage)

    @cached_property
    def _index(self) -> MemberIndex:
        return MemberIndex(self._rows, [*SIDES, *(f"{side}_direct" for side in SIDES)])

    @cached_property
    def vat_sums(self) -> dict[str, VatSums]:
        """The VAT breakdown of each direct member's statement."""
        sums: dict[str, VatSums] = defaultdict(dict)
        for side, sign in zip(SIDES, (1, -1), strict=True):
            pairs = self._pairs.join(self._parties.select("code", "direct"), left_on=side, right_on="code")
            for direct, kind, base, vat in pairs.group_by("direct", "kind").agg(pl.sum("base", "vat")).iter_rows():
                sums[direct][side, kind] = (TOTAL.decimal(sign * base), TOTAL.decimal(sign * vat))
        return sums


def vat_sums(statement: Statement) -> VatSums:
    """Return an issued statement's sums. They need the whole market's pairs, so the latest issues' are cached."""
    return _cached_vat_sums(statement.issue, cache_version())[statement.party["code"]]


@lru_cache(maxsize=16)
def _cached_vat_sums(issue: Issue, _checksum: str) -> dict[str, VatSums]:
    return Allocations(StatementSet.from_issue(issue, with_items=False)).vat_sums


def earlier_issues(issue: Issue) -> QuerySet[Issue]:
    if issue.stage != Stage.ADJUSTMENT:
        return Issue.objects.none()
    billed = issue.period.issues.exclude(stage=Stage.PRELIMINARY).order_by("sequence")
    return billed.filter(sequence__lt=issue.sequence) if issue.pk else billed


def period_pairs(statement_set: StatementSet) -> pl.DataFrame:
    """Return the pairs of the whole period, as billed up to and with this issue."""
    if statement_set.issue.pk:  # whose items may not be loaded
        names = [charge.name for charge in allocated_charges().values()]
        items = StatementItem.objects.filter(statement__issue=statement_set.issue, charge__in=names)
        rows = items.values_list("member__code", "charge", F("amount") + F("billed_before"))
        billed = {(code, charge): amount for code, charge, amount in rows}
    else:
        billed = statement_set.period_charges()
    return pairs_in_centavos(statement_set.period_totals(), billed)


def _party_details(statement_set: StatementSet) -> pl.DataFrame:
    """Return each member's `PARTY_COLUMNS` as issued, and the `direct` member whose statement carries it.

    One that has since become an indirect member keeps the name and TIN on its own last statement of the period.
    """
    current = [statement for statement, _ in statement_set.statements]
    earlier = Statement.objects.filter(issue__in=earlier_issues(statement_set.issue))
    statements = [*earlier.only("party", "members", "vat_base"), *current]
    parties = {each.party["code"]: each.party for each in statements}
    statuses = {group.code: group.vat for group in vat_groups(statements)}
    billed_on = {code: (str(each), each.party["code"]) for each in current for code in each.members}
    names = {code: name for each in current for code, name in each.members.items()}
    rows = []
    for code, status in statuses.items():
        party = parties.get(code) or {"name": names.get(code), "tin": ""}
        rows.append((code, party["name"], party["tin"] or None, status, *billed_on.get(code, (None, None))))
    return pl.DataFrame(rows, dict.fromkeys(("code", *PARTY_COLUMNS, "direct"), pl.String), orient="row")
