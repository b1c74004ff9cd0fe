"""Validating a claim's ground (§8.3.1) over its intervals, as far as is known before settlement."""

import polars as pl
from django.db.models import Q

from settlement.rules.five_minute.compensation import FLAG_NEEDED
from wesm.core.calendar import Span, intervals_in_words, spans_in_words, subtract_spans
from wesm.core.terms import Ground, Kind
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import PriceSeries
from wesm.registry.models import Intervention, OverridingLimit, Registration, Resource

MAX_CLAIM_DAYS = 92


def unmet_ground_reason(resource: Resource, ground: str, span: Span) -> str:
    """Return why the ground is not met, or an empty string. A run checks again, against the final prices."""
    if len(span.by_day()) > MAX_CLAIM_DAYS:
        return f"a claim covers at most {MAX_CLAIM_DAYS} days"
    registration = Registration.objects.on(span.last_day).filter(resource=resource).exclude(kind=Kind.CUSTOMER).first()
    if registration is None:
        return f"{resource} is not registered as a generator or storage on {span.last_day}"
    if ground == Ground.MUST_RUN:
        undesignated = subtract_spans(span, [each.span for each in must_run_designations(resource, span)])
        cause = f"{resource} is not designated must-run in {spans_in_words(undesignated)}, nor held up for security"
        return cause if undesignated else ""

    needed = FLAG_NEEDED[Ground(ground)].value
    prices = in_force(PriceSeries, span, submissions_for(PriceSeries, span), ["flag"], resource=resource)
    if unflagged := prices.filter(pl.col("flag") != needed)["interval"].to_list():
        return f"the price of {resource} does not have the flag {needed} in {intervals_in_words(unflagged)}"
    if ground == Ground.INTERVENTION:
        covered = [Span(interval, interval) for interval in prices.filter(flag=needed)["interval"]]
        for each in Intervention.objects.within(span):
            if resource.code in each.island_resources() if each.island else each.region == registration.region:
                covered.append(each.span)
        if uncovered := subtract_spans(span, covered):
            return f"no intervention is on record for {spans_in_words(uncovered)}"
    return ""


def must_run_designations(resource: Resource, span: Span) -> list[OverridingLimit]:
    """Return the resource's must-run limits within the span, and its security limits with a positive minimum.

    A unit that a security limit holds up claims on the same ground as a must-run one (§8.3.1 b).
    """
    holding_up = Q(reason=OverridingLimit.Reason.MUST_RUN) | Q(reason=OverridingLimit.Reason.SECURITY, min_mw__gt=0)
    return list(OverridingLimit.objects.within(span).filter(holding_up, resource=resource))
