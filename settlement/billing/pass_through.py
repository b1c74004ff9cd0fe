"""The surplus that a direct member passes on to its customers (§9.3.6, §9.3.8), and by when. The method is ours."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

import polars as pl
from django.utils import timezone

from settlement.billing.allocations import earlier_issues
from settlement.billing.flow_back_interest import FlowBackInterest, late_interest
from settlement.billing.models import Issue, Stage, Statement
from settlement.rules.common import SURPLUS_SHARES
from settlement.runs import results
from settlement.runs.models import Run
from wesm.core.calendar import Span
from wesm.core.days import Days
from wesm.core.errors import WesmError
from wesm.core.terms import Kind
from wesm.core.units import ENERGY, Unit, round_to_centavos
from wesm.registry.direct_members import DirectMembers
from wesm.registry.models import MemberCategory, Participant
from wesm.registry.parameters import DatedParameters
from wesm.registry.recoding import Recoding

PER_KWH = Unit("PHP/kWh", 4)
SCHEMA = pl.Schema(
    {"participant": pl.String(), "resource": pl.String(), "withdrawn_mwh": pl.Decimal(38, ENERGY.decimals)}
    | {"surplus": pl.Decimal(38, 2), "per_kwh": pl.Decimal(38, PER_KWH.decimals)}
)


def pass_through_table(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    """Each customer resource is under the direct member that a statement issued now would bill."""
    members, direct_members, today = Participant.objects.in_bulk(), DirectMembers(), timezone.localdate()
    direct = {each.code: members[direct_members.id_on(each, today) or pk].code for pk, each in members.items()}
    yield pass_through_rows(results.latest_run(span, run), span, direct)


def pass_through_rows(run: Run, span: Span, direct_by_owner: Mapping[str, str]) -> pl.DataFrame:
    """Return the rows of these owners' customer resources. One that never withdrew has no rate."""
    copies = {day.registration_id: day.registration for day in results.days_of(run, span)}
    present = Recoding.to_present()
    customers = {
        (present.recode("participant", row["owner"]), present.recode("resource", row["code"]))
        for copy in copies.values()
        for row in copy.content
        if row["kind"] == Kind.CUSTOMER
    }
    sums: dict[tuple[str, str], list[Decimal]] = defaultdict(lambda: [Decimal(0)] * 2)
    for (owner, resource), own in results.sums_by_resource(run, span, list(direct_by_owner)).items():
        if (owner, resource) in customers:
            total = sums[direct_by_owner[owner], resource]
            total[:] = total[0] + abs(own["withdrawal"]), total[1] + sum(own[name] for name in SURPLUS_SHARES)
    rows = [
        (*key, mwh, round_to_centavos(surplus), per_kwh(surplus, mwh)) for key, (mwh, surplus) in sorted(sums.items())
    ]
    return pl.DataFrame(rows, SCHEMA, orient="row")


def per_kwh(surplus: Decimal, mwh: Decimal) -> Decimal | None:
    return PER_KWH.decimal(PER_KWH.scaled(Fraction(surplus) / Fraction(mwh) / 1000)) if mwh else None


def rows_of_statement(statement: Statement, run: Run | None = None) -> pl.DataFrame:
    """Return the whole period's rows for the members on a statement, by default from its own run."""
    direct = dict.fromkeys(statement.members, statement.party["code"])
    return pass_through_rows(run or statement.issue.run, statement.issue.period.span, direct)


@dataclass(frozen=True)
class Duty:
    """What a utility or a supplier has to pass on for one statement."""

    statement: Statement
    category: str
    amount: Decimal  # on an adjustment, its difference
    due_on: date
    passed_on: date | None

    def days_late(self, day: date) -> int:
        return max((min(self.passed_on or day, day) - self.due_on).days, 0)

    def interest(self, day: date) -> FlowBackInterest | None:
        """Return its interest up to the day, or None if no T-bill rate is recorded for it."""
        with suppress(WesmError):
            return late_interest(self.due_on, min(self.passed_on or day, day), self.amount)
        return None


def duties(period: str, only: Collection[Statement] | None = None) -> Iterator[Duty]:
    """Yield a duty for each of the period's statements that has one. A deficit has none."""
    dated = MemberCategory.objects.filter(valid_from__lte=Span.of_period(period).last_day).order_by("valid_from")
    categories, allowed = {each.participant_id: each for each in dated}, DatedParameters(["pass_through_days"])
    obliged = [number for number, each in categories.items() if each.category != MemberCategory.Category.OTHER]
    billed = Statement.objects.filter(issue__period__name=period, participant__in=obliged).exclude(
        issue__stage=Stage.PRELIMINARY
    )
    billed = billed if only is None else billed.filter(pk__in=[each.pk for each in only])
    for statement in billed.select_related("issue__period", "issue__run", "pass_through").order_by("number"):
        issue, amount = statement.issue, amount_to_pass_on(statement)
        if amount > 0 and issue.collect_by:
            passed_on = statement.pass_through.passed_on if hasattr(statement, "pass_through") else None
            category = categories[statement.participant_id].get_category_display()
            yield Duty(statement, category, amount, _deadline(issue.collect_by, allowed), passed_on)


def amount_to_pass_on(statement: Statement) -> Decimal:
    """Return its customers' surplus or, on an adjustment, the difference in that."""
    amount = Decimal(rows_of_statement(statement)["surplus"].sum())
    previous = earlier_issues(statement.issue).last()
    return amount - Decimal(rows_of_statement(statement, previous.run)["surplus"].sum()) if previous else amount


def periods_with_deadlines_in(days: Days) -> set[str]:
    """Return the periods in which a utility or a supplier may have had a deadline, now past, on one of the days."""
    if not MemberCategory.objects.exists():
        return set()
    allowed, today = DatedParameters(["pass_through_days"]), timezone.localdate()
    billed = Issue.objects.exclude(collect_by=None).values_list("period__name", "collect_by")
    return {period for period, day in billed if day and days.includes(due := _deadline(day, allowed)) and due < today}


def _deadline(collection_day: date, allowed: DatedParameters) -> date:
    return collection_day + timedelta(days=int(allowed.on(collection_day)["pass_through_days"]))
