"""A fingerprint of all that each issued period's bills rest on, from the data in force."""

from collections import defaultdict
from typing import Any

from settlement.billing.charge_terms import participants_by_code, period_terms, rate_parameters
from settlement.billing.models import BillingPeriod, Issue, ManualAdjustment, Statement
from settlement.runs.models import RunDay
from settlement.runs.pinning import Pinner
from wesm.core.calendar import period_of
from wesm.registry.models import Participant
from wesm.registry.models.pinned_copies import digest_of
from wesm.registry.parameters import DatedParameters


def period_fingerprints() -> dict[str, str]:
    latest = list(Issue.objects.order_by("period_id", "-sequence").distinct("period_id").select_related("period"))
    if not latest:
        return {}
    pinner, participants, parameters = Pinner(), participants_by_code(), rate_parameters()
    parts = {each.period.name: _charge_terms(each.period, participants, parameters) for each in latest}
    runs = {each.period.name: each.run_id for each in latest}
    for day in RunDay.objects.filter(run__in=runs.values()).select_related("inputs").order_by("inputs__first_interval"):
        if runs.get(period := period_of(day.inputs.span.first_day)) == day.run_id:
            parts[period].append(pinner.repin(day.inputs).digest)
    manual = defaultdict(list)
    for each in ManualAdjustment.objects.order_by("pk").values():
        manual[each["period"]].append(each)
    return {period: digest_of([own, manual[period]]) for period, own in parts.items()}


def _charge_terms(
    period: BillingPeriod, participants: dict[str, Participant], parameters: DatedParameters
) -> list[Any]:
    """Return the period's rates and, for each member billed, whom it would be netted under and that one's status."""
    terms = period_terms(period, participants, parameters)
    statements = Statement.objects.filter(issue__period=period).only("members")
    members = {}
    for code in (code for statement in statements for code in statement.members):
        status = terms.status(head := terms.netted_under[code])
        # By number, since correcting a code changes no bill.
        members[str(participants[code].pk)] = [participants[head].pk, status.pop("vat"), *sorted(status.items())]
    return [{name: str(rate) for name, rate in terms.rates.items()}, members]
