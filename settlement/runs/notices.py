"""The editable records that a pin copies, besides registration and parameters."""

from dataclasses import asdict
from datetime import date
from typing import Any

from settlement.claims.grounds import must_run_designations
from settlement.claims.models import Claim
from settlement.runs.rulesets import Rules
from wesm.core.calendar import Span, moment, period_of
from wesm.registry.models import ApprovedPrice, FuelRate, Intervention, TransmissionRight


def notices_on(day: Span, rules: Rules) -> dict[str, Any]:
    interventions = [
        each.as_entry(
            region=each.region, kind=each.kind, island=str(each.island or ""), resources=each.island_resources()
        )
        | asdict(rules.rule_set.widened(each.span))
        for each in Intervention.objects.within(day).select_related("island")
    ]
    return {
        "interventions": interventions,
        **(_administered_tables(day) if interventions else {}),
        "transmission rights": _rights_on(day.first_day) if "transmission_right" in rules.charges else [],
    }


def claims_ending_in(span: Span) -> list[dict[str, Any]]:
    ending = Claim.objects.filter(last_interval__range=(moment(span.first), moment(span.last)))
    return [
        claim.as_entry(
            code=claim.code,
            resource=claim.resource.code,
            ground=claim.ground,
            approved_cost=str(claim.approved_cost),
            designations=[
                each.as_entry(min_mw=str(each.min_mw)) for each in must_run_designations(claim.resource, claim.span)
            ],
        )
        for claim in ending.filter(status=Claim.Status.APPROVED).select_related("resource").order_by("code")
    ]


def _administered_tables(day: Span) -> dict[str, Any]:
    approved = ApprovedPrice.objects.within(day).select_related("resource")
    rates = FuelRate.objects.filter(period=period_of(day.first_day)).values_list("resource__code", "rate")
    return {
        "approved prices": [each.as_entry(resource=str(each.resource), price=str(each.price)) for each in approved],
        "fuel rates": {code: str(rate) for code, rate in rates},
    }


def _rights_on(day: date) -> list[dict[str, str]]:
    rights = TransmissionRight.objects.on(day).select_related("sending", "receiving", "holder")
    fields = ("code", "sending", "receiving", "mw", "loss_percent", "holder")
    return [{name: "" if (value := getattr(each, name)) is None else str(value) for name in fields} for each in rights]
