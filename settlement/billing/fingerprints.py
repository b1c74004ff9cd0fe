"""A fingerprint of all that each issued period's bills rest on, as it stands now."""

from collections import defaultdict
from typing import Any

from settlement.billing.models import BillingPeriod, Issue, ManualAdjustment, Statement
from settlement.billing.vat_terms import vat_terms
from settlement.runs.models import RunDay
from settlement.runs.pinning import Pinner
from wesm.core.calendar import period_of
from wesm.registry.models import Participant
from wesm.registry.models.copies import digest_of
from wesm.registry.parameters import DatedParameters


def issued_periods() -> dict[str, str]:
    latest = list(Issue.objects.order_by("period_id", "-sequence").distinct("period_id").select_related("period"))
    if not latest:
        return {}
    pinner, vat_rates = Pinner(), DatedParameters(["vat_rate"])
    parts: dict[str, list[Any]] = {each.period.name: [vat_rates.on(each.period.span.last_day)] for each in latest}
    participants = {each.code: each for each in Participant.objects.select_related("billed_through")}
    for issue in latest:
        parts[issue.period.name].append(_vat_terms(issue.period, participants))
    runs = {each.period.name: each.run_id for each in latest}
    for day in RunDay.objects.filter(run__in=runs.values()).select_related("inputs").order_by("inputs__first_interval"):
        if runs.get(period := period_of(day.inputs.span.first_day)) == day.run_id:
            parts[period].append(pinner.again(day.inputs).digest)
    manual = defaultdict(list)
    for each in ManualAdjustment.objects.order_by("pk").values():
        manual[each["period"]].append(each)
    return {period: digest_of([own, manual[period]]) for period, own in parts.items()}


def _vat_terms(period: BillingPeriod, participants: dict[str, Participant]) -> dict[str, tuple[int, str]]:
    """Return, for each member billed in the period, whom it would now be netted under, and that one's VAT status."""
    terms = vat_terms(period, participants)
    carried = Statement.objects.filter(issue__period=period).only("members")
    heads = {code: terms.netted_under[code] for statement in carried for code in statement.members}
    # By number, since correcting a code changes no bill.
    return {str(participants[code].pk): (participants[head].pk, terms.status(head)) for code, head in heads.items()}
