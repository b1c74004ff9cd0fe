"""Fixing a dispatch run's inputs before any work is done."""

from collections import defaultdict
from datetime import date
from typing import Any

import polars as pl
from django.db.models import F, QuerySet

from dispatch.engine.market import Product
from dispatch.models.network import (
    BranchGroup,
    CapMember,
    ErroneousConstraint,
    GroupLine,
    Line,
    LineRating,
    Link,
    Outage,
    ProviderCap,
)
from dispatch.models.offers import ForecastSeries, OfferSeries, RequirementSeries
from dispatch.models.runs import DispatchDay, DispatchRun, RunKind
from wesm.calendar import PER_HOUR, STANDING_SPAN, Span, without
from wesm.errors import WesmError, listing
from wesm.marketdata.gaps import Gaps, uncovered
from wesm.marketdata.inforce import in_force, rows_within, submissions_for
from wesm.marketdata.models import AwardSeries, MeterSeries, PriceSeries, SnapshotSeries, SubmittedSeries
from wesm.registry.catalogue import DISPATCH_PARAMETERS
from wesm.registry.models import Node, OverridingLimit, PinnedCopy, Registration
from wesm.registry.parameters import parameters_on, rule_set_on
from wesm.rulesets import RuleSet
from wesm.terms import Kind, Scheduling

OFFERED: dict[str, type[SubmittedSeries]] = {
    "offers": OfferSeries,
    "forecasts": ForecastSeries,
    "requirements": RequirementSeries,
}
# Read one interval back: where ramping starts.
STATES: dict[str, type[SubmittedSeries]] = {"snapshots": SnapshotSeries, "prices": PriceSeries}
ACTUAL: dict[str, type[SubmittedSeries]] = {"meter": MeterSeries, "awards": AwardSeries}
ENDS = {"start": F("from_node__code"), "end": F("to_node__code")}


def pin_days(run: DispatchRun) -> None:
    standing = {f"standing {name}": submissions_for(model, STANDING_SPAN) for name, model in OFFERED.items()}
    days = []
    for span in _days_of(run):
        submissions = {name: submissions_for(model, span) for name, model in OFFERED.items()}
        before = Span(span.first - PER_HOUR, span.last)
        submissions |= {name: submissions_for(model, before) for name, model in STATES.items()}
        submissions |= {name: submissions_for(model, span) for name, model in ACTUAL.items()}
        days.append(
            DispatchDay(
                run=run,
                first_interval=span.first,
                last_interval=span.last,
                standing=PinnedCopy.of(_standing_data(span.first_day)).saved(),
                timed=_timed_data(span, run.kind),
                submissions=submissions | standing,
            )
        )
    _refuse_gaps(days)
    DispatchDay.objects.bulk_create(days)


def _days_of(run: DispatchRun) -> list[Span]:
    """Those with a trading interval. Only the hourly rules have an ex-post pass."""
    rule_sets = {span: rule_set_on(span.first_day) for span in run.span.by_day()}
    days = [
        span
        for span, each in rule_sets.items()
        if each.intervals(span) and (run.kind != RunKind.EX_POST or each is RuleSet.HOURLY)
    ]
    if not days:
        raise WesmError(f"{run.span} is under the five-minute rules, which have no ex-post pass.")
    return days


def _standing_data(day: date) -> dict[str, Any]:
    resources = _rows(
        Registration.objects.on(day),
        *("kind", "scheduling", "min_mw", "max_mw", "ramp_up", "ramp_down", "pro_rata_group"),
        code=F("resource__code"),
        owner=F("participant__code"),
        at=F("node__code"),
    )
    if not resources:
        raise WesmError(f"No resource is registered for {day}.")
    if unplaced := [resource["code"] for resource in resources if not resource["at"]]:
        raise WesmError(
            listing(f"Dispatch needs every resource at a node, and on {day} these have none:", unplaced, most=10)
        )
    line_fields = ("code", "r", "x", "limit_mw", "contingency_limit_mw", "contingency", "shift_degrees", "local")
    return {
        "resources": resources,
        "nodes": _rows(Node.objects.all(), "code", "region"),
        "lines": _rows(Line.objects.on(day), *line_fields, **ENDS),
        "links": _rows(Link.objects.on(day), "code", "forward_mw", "reverse_mw", "loss_percent", **ENDS),
        "groups": _rows(BranchGroup.objects.on(day), "code", "limit_mw", "reverse_limit_mw"),
        "group lines": _rows(GroupLine.objects.order_by("pk"), "factor", of=F("group__code"), code=F("line__code")),
        "caps": _rows(ProviderCap.objects.on(day), "code", "product", "cap_mw"),
        "cap members": _rows(
            CapMember.objects.order_by("pk"), of=F("cap__code"), owner=F("participant__code"), code=F("resource__code")
        ),
        "parameters": parameters_on(day, [*DISPATCH_PARAMETERS, "mindanao_separate", "rule_set"]),
    }


def _rows(records: QuerySet[Any], *fields: str, **named: F) -> list[dict[str, Any]]:
    return list(records.values(*fields, **named))


def _timed_data(span: Span, kind: str) -> dict[str, Any]:
    outages = Outage.objects.within(span).select_related("line", "link", "resource")
    limits = OverridingLimit.objects.within(span).select_related("resource")

    ratings = LineRating.objects.within(span).select_related("line")

    def number(value: Any) -> float | None:
        return None if value is None else float(value)

    return {
        "branches out": [each.as_entry(str(each.line or each.link)) for each in outages if not each.resource],
        "resources out": [each.as_entry(str(each.resource)) for each in outages if each.resource],
        "ratings": [
            each.as_entry(str(each.line), float(each.limit_mw))
            for each in ratings
            if kind == RunKind.EX_POST or not each.ex_post_only
        ],
        "erroneous": [each.as_entry(str(each.line or each.group)) for each in ErroneousConstraint.objects.within(span)],
        "overriding limits": [
            each.as_entry(str(each.resource), number(each.min_mw), number(each.max_mw)) for each in limits
        ],
    }


def _refuse_gaps(days: list[DispatchDay]) -> None:
    """Missing is never zero: a customer that does not bid needs a forecast, and so does a self-scheduled unit."""
    gaps = Gaps()
    standing = set(rows_within(ForecastSeries, STANDING_SPAN).values_list("resource__code", flat=True))
    for day in days:
        needing = {
            resource["code"]
            for resource in day.standing.content["resources"]
            if resource["kind"] == Kind.CUSTOMER or resource["scheduling"] != Scheduling.SCHEDULED
        }
        if day.run.kind == RunKind.EX_POST:
            everyone = {resource["code"] for resource in day.standing.content["resources"]}
            gaps.add(
                "meter value", uncovered(day.span, needing, [(MeterSeries, day.submissions["meter"])], {}, day.rule_set)
            )
            gaps.add(
                "ex-ante price",
                uncovered(day.span, everyone, [(PriceSeries, day.submissions["prices"])], {}, day.rule_set),
            )
            continue
        excused = _bidding(day)
        for first, last, code in day.timed["resources out"]:
            excused[code].append(Span(first, last))
        sources = [(ForecastSeries, day.submissions["forecasts"])]
        gaps.add("forecast", uncovered(day.span, needing - standing, sources, excused, day.rule_set))
    gaps.refuse_if_any("Nothing was dispatched")


def _bidding(day: DispatchDay) -> defaultdict[str, list[Span]]:
    """When each resource has a bid in force. An interval's own replaces the standing one, and 0 MW is none."""

    def bids(span: Span, name: str) -> pl.DataFrame:
        rows = in_force(OfferSeries, span, day.submissions[name], ["mw"], product=Product.BID)
        return rows.group_by("resource", "interval").agg(bids=pl.col("mw").max() > 0)

    bidding, withdrawn = defaultdict[str, list[Span]](list), defaultdict[str, list[Span]](list)
    for code, interval, has_bid in bids(day.span, "offers").iter_rows():
        (bidding if has_bid else withdrawn)[code].append(Span(interval, interval))
    for code in bids(STANDING_SPAN, "standing offers").filter("bids")["resource"]:
        bidding[code] = without(day.span, withdrawn[code])
    return bidding
