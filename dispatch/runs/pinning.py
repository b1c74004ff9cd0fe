"""Pinning a dispatch run's inputs: recording the data that it will use, before any work is done."""

from collections import defaultdict
from datetime import date
from itertools import chain
from math import ceil
from typing import Any

import polars as pl
from django.db.models import F, QuerySet

from dispatch.engine.market import Product
from dispatch.lapsed_offers import LapsedOffers
from dispatch.models import network
from dispatch.models.offers import ChargeSeries, ForecastSeries, OfferSeries, RequirementSeries
from dispatch.models.runs import PROJECTIONS, DispatchDay, DispatchRun, RunKind
from dispatch.runs import links, standing
from dispatch.runs.results import available_results
from wesm.core.calendar import INTERVAL_MINUTES, PER_HOUR, Span, subtract_spans
from wesm.core.errors import WesmError, list_message
from wesm.core.rulesets import RuleSet
from wesm.core.terms import Kind, Scheduling
from wesm.marketdata.gaps import Gaps, find_gaps
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import AwardSeries, MeterSeries, PriceSeries, SnapshotSeries, SubmittedSeries
from wesm.registry.catalogue import DISPATCH_PARAMETERS
from wesm.registry.models import Node, OverridingLimit, PinnedCopy, Registration
from wesm.registry.models.resources import RESERVE_AND_STORAGE_FIELDS
from wesm.registry.parameters import parameters_on, rule_set_on
from wesm.series.code_lookup import cache_code_lookups

SeriesByName = dict[str, type[SubmittedSeries]]
OFFER_SERIES: SeriesByName = {"offers": OfferSeries, "forecasts": ForecastSeries, "requirements": RequirementSeries}
# Read one interval back: where ramping starts.
STATE_SERIES: SeriesByName = {"snapshots": SnapshotSeries, "prices": PriceSeries, "charge": ChargeSeries}
EX_POST_SERIES: SeriesByName = {"meter": MeterSeries, "awards": AwardSeries}
AC_FIELDS = ("voltage", "min_mvar", "max_mvar", "shunt_mvar", "load_mvar", "load_mvar_per_mw")
ANGLE_FIELDS = ("min_angle_degrees", "max_angle_degrees")
MAX_PROJECTION_STEPS = 336
END_NODES = {"start": F("from_node__code"), "end": F("to_node__code")}


@cache_code_lookups()
def pin_days(run: DispatchRun) -> None:
    days = []
    for span in _day_spans(run):
        submissions = {name: submissions_for(model, span) for name, model in OFFER_SERIES.items()}
        for name, model in OFFER_SERIES.items():
            submissions |= standing.submissions_to_pin(name, model, span)
        master_data = _master_data(span.first_day)
        if lapsed := LapsedOffers.on(span.first_day, list(chain(*submissions.values()))).entries:
            master_data["lapsed offers"] = lapsed
        before = Span(span.first - PER_HOUR, span.last)
        submissions |= {name: submissions_for(model, before) for name, model in STATE_SERIES.items()}
        submissions |= {name: submissions_for(model, span) for name, model in EX_POST_SERIES.items()}
        day = DispatchDay(run=run, first_interval=span.first, last_interval=span.last, submissions=submissions)
        day.standing, day.master_data = PinnedCopy.from_content(master_data).get_or_save(), master_data
        day.timed = _timed_data(span, run.kind)
        days.append(day)
    _require_complete_inputs(days)
    first = days[0]
    if idle_minutes := links.required_idle_minutes(first.master_data):
        start = first.cadence.aligned_span(first.span).first
        recent = Span(start - ceil(max(idle_minutes.values()) / INTERVAL_MINUTES), start - 1)
        first.timed["last flows"] = links.last_flows(available_results(recent), idle_minutes)
    if run.kind in PROJECTIONS:
        _require_states_of_charge(first)
    DispatchDay.objects.bulk_create(days)


def lapsed_offers_of(day: DispatchDay) -> LapsedOffers:
    return LapsedOffers(day.master_data.get("lapsed offers", ()))


def _day_spans(run: DispatchRun) -> list[Span]:
    """Return the run's span on each trading day that has a step of it, or raise if the run is not allowed.

    Only the hourly rules have an ex-post pass, and only the five-minute rules an hour-ahead projection.
    """
    rule_sets = {span: rule_set_on(span.first_day) for span in run.span.by_day()}
    steps = {span: len(PROJECTIONS.get(run.kind, each).intervals(span)) for span, each in rule_sets.items()}
    if run.kind == RunKind.HOUR_AHEAD and RuleSet.HOURLY in rule_sets.values():
        raise WesmError("The hourly rules have no hour-ahead projection.")
    total = sum(steps.values())
    if run.kind in PROJECTIONS and not 0 < total <= MAX_PROJECTION_STEPS:
        problem = f"{run.kind} over {run.span} has {total:,}"
        raise WesmError(f"A projection has 1 to {MAX_PROJECTION_STEPS} steps, and {problem}.")
    hourly_only = run.kind == RunKind.EX_POST
    days = [span for span in steps if steps[span] and (not hourly_only or rule_sets[span] is RuleSet.HOURLY)]
    if not days:
        raise WesmError(f"{run.span} is under the five-minute rules, which have no ex-post pass.")
    return days


def _require_states_of_charge(day: DispatchDay) -> None:
    start = day.cadence.aligned_span(day.span).first - 1
    stores = {row["code"] for row in day.master_data["resources"] if row["capacity_mwh"] is not None}
    gaps, sources = Gaps(), [(ChargeSeries, day.submissions["charge"])]
    gaps.add("state of charge", find_gaps(Span(start, start), stores, sources, {}, RuleSet.FIVE_MINUTE))
    gaps.refuse_if_any("Nothing was projected")


def _master_data(day: date) -> dict[str, Any]:
    resources = _rows(
        Registration.objects.on(day),
        *("kind", "scheduling", "min_mw", "max_mw", "ramp_up", "ramp_down", "pro_rata_group"),
        *RESERVE_AND_STORAGE_FIELDS,
        code=F("resource__code"),
        owner=F("participant__code"),
        at=F("node__code"),
    )
    if not resources:
        raise WesmError(f"No resource is registered for {day}.")
    if unplaced := [resource["code"] for resource in resources if not resource["at"]]:
        heading = f"Dispatch needs every resource at a node, and on {day} these have none:"
        raise WesmError(list_message(heading, unplaced, limit=10))
    group_lines, cap_members = network.GroupLine.objects.order_by("pk"), network.CapMember.objects.order_by("pk")
    lost_lines = network.ContingencyLine.objects.filter(contingency__in=network.Contingency.objects.on(day)).order_by(
        "pk"
    )
    parameters = parameters_on(day, [*DISPATCH_PARAMETERS, "mindanao_separate", "rule_set"])
    line_fields = ("code", "r", "x", "limit_mw", "contingency_limit_mw", "contingency", "shift_degrees", "local")
    link_fields = ("code", "forward_mw", "reverse_mw", "loss_percent", "min_mw", "idle_minutes", "must_flow_mw")
    return {
        "resources": resources,
        "nodes": _rows(Node.objects.all(), "code", "region", *AC_FIELDS),
        "lines": _rows(network.Line.objects.on(day), *line_fields, "charging", "tap", *ANGLE_FIELDS, **END_NODES),
        "links": _rows(network.Link.objects.on(day), *link_fields, "fixed_loss_mw", "flow_prices", **END_NODES),
        "groups": _rows(network.BranchGroup.objects.on(day), "code", "limit_mw", "reverse_limit_mw"),
        "group lines": _rows(group_lines, "factor", of=F("group__code"), code=F("line__code")),
        "contingency lines": _rows(lost_lines, of=F("contingency__code"), code=F("line__code")),
        "caps": _rows(network.ProviderCap.objects.on(day), "code", "product", "cap_mw"),
        "cap members": _rows(cap_members, of=F("cap__code"), owner=F("participant__code"), code=F("resource__code")),
        "parameters": parameters,
        # Apart from the parameters, as runs before release 0.3.0 pinned it there and capped only offers.
        "reserve price cap": parameters["reserve_price_cap"] if parameters["rule_set"] == RuleSet.FIVE_MINUTE else None,
    }


def _rows(records: QuerySet[Any], *fields: str, **named: F) -> list[dict[str, Any]]:
    return list(records.values(*fields, **named))


def float_or_none(value: Any) -> float | None:
    return None if value is None else float(value)


def _timed_data(span: Span, kind: str) -> dict[str, Any]:
    outages = network.Outage.objects.within(span).select_related("line", "link", "resource")
    limits = OverridingLimit.objects.within(span).select_related("resource")
    known = {} if kind == RunKind.EX_POST else {"ex_post_only": False}
    ratings = network.LineRating.objects.within(span).filter(**known).select_related("line")
    link_ratings = network.LinkRating.objects.within(span).filter(**known).select_related("link")
    return {
        "branches out": [each.as_pin_entry(code=str(each.line or each.link)) for each in outages if not each.resource],
        "resources out": [each.as_pin_entry(code=str(each.resource)) for each in outages if each.resource],
        "ratings": [each.as_pin_entry(code=str(each.line), limit_mw=float(each.limit_mw)) for each in ratings],
        "link ratings": [
            each.as_pin_entry(code=str(each.link), forward=float(each.forward_mw), reverse=float(each.reverse_mw))
            for each in link_ratings
        ],
        "link directions": [
            each.as_pin_entry(code=str(each.link), direction=1 if each.direction == "forward" else -1)
            for each in network.LinkSchedule.objects.within(span)
        ],
        "erroneous": [
            each.as_pin_entry(code=str(each.line or each.group))
            for each in network.ErroneousConstraint.objects.within(span)
        ],
        "overriding limits": [
            each.as_pin_entry(
                code=str(each.resource), min_mw=float_or_none(each.min_mw), max_mw=float_or_none(each.max_mw)
            )
            for each in limits
        ],
    }


def _require_complete_inputs(days: list[DispatchDay]) -> None:
    """Raise if a forecast is missing or, for an ex-post run, a meter value or an ex-ante price.

    Missing is never zero: a customer that does not bid needs a forecast, and so does a self-scheduled unit.
    """
    gaps = Gaps()
    for day in days:
        resources = day.master_data["resources"]
        needing = {
            row["code"]
            for row in resources
            if row["kind"] == Kind.CUSTOMER or row["scheduling"] != Scheduling.SCHEDULED
        }
        if day.run.kind == RunKind.EX_POST:
            meter, prices = [(MeterSeries, day.submissions["meter"])], [(PriceSeries, day.submissions["prices"])]
            gaps.add("meter value", find_gaps(day.span, needing, meter, {}, day.cadence))
            gaps.add("ex-ante price", find_gaps(day.span, {row["code"] for row in resources}, prices, {}, day.cadence))
            continue
        lapsed, numbers = lapsed_offers_of(day), day.submissions["forecasts"]
        exempt = _spans_with_bids(day, lapsed)
        for outage in day.entries("resources out"):
            exempt[outage["code"]].append(Span(outage["first"], outage["last"]))
        forecasts = standing.StandingValues("forecasts", ForecastSeries, day.span, day.submissions, lapsed)
        for part in forecasts.unchanged_spans():
            for code in forecasts.rows_at(part.first)["resource"]:
                exempt[code].append(part)
        if transferred := needing & lapsed.resources_with_lapsed(numbers):  # not all their stored rows count
            rows = in_force(ForecastSeries, day.span, numbers, (), resource__code__in=transferred)
            for code, interval in lapsed.remove_from(rows, ForecastSeries).select("resource", "interval").iter_rows():
                exempt[code].append(Span(interval, interval))
            gaps.add("forecast", find_gaps(day.span, transferred, [], exempt, day.cadence))
        gaps.add(
            "forecast", find_gaps(day.span, needing - transferred, [(ForecastSeries, numbers)], exempt, day.cadence)
        )
    gaps.refuse_if_any("Nothing was dispatched")


def _spans_with_bids(day: DispatchDay, lapsed: LapsedOffers) -> defaultdict[str, list[Span]]:
    """Return the spans in which each resource has a bid in force.

    An interval's own bid replaces the standing one, and 0 MW is no bid.
    """

    def bids(rows: pl.DataFrame) -> pl.DataFrame:
        return rows.group_by("resource", "interval").agg(bids=pl.col("mw").max() > 0)

    own = in_force(OfferSeries, day.span, day.submissions["offers"], ["mw"], product=Product.BID)
    bidding, withdrawn = defaultdict[str, list[Span]](list), defaultdict[str, list[Span]](list)
    for code, interval, has_bid in bids(lapsed.remove_from(own, OfferSeries)).iter_rows():
        (bidding if has_bid else withdrawn)[code].append(Span(interval, interval))
    offers = standing.StandingValues("offers", OfferSeries, day.span, day.submissions, lapsed)
    for part in offers.unchanged_spans():
        for code in bids(offers.rows_at(part.first).filter(product=Product.BID.value)).filter("bids")["resource"]:
            bidding[code] += subtract_spans(part, withdrawn[code])
    return bidding
