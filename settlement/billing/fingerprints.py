"""A fingerprint of all that each issued period's bills rest on, as it stands now."""

from collections import defaultdict
from typing import Any

from settlement.billing.models import Issue, ManualAdjustment
from settlement.runs.models import RunDay
from settlement.runs.pinning import Pinner
from wesm.core.calendar import period_of
from wesm.registry.models.copies import digest_of
from wesm.registry.parameters import DatedParameters


def issued_periods() -> dict[str, str]:
    latest = list(Issue.objects.order_by("period_id", "-sequence").distinct("period_id").select_related("period"))
    if not latest:
        return {}
    pinner, vat_rates = Pinner(), DatedParameters(["vat_rate"])
    parts: dict[str, list[Any]] = {each.period.name: [vat_rates.on(each.period.span.last_day)] for each in latest}
    runs = {each.period.name: each.run_id for each in latest}
    for day in RunDay.objects.filter(run__in=runs.values()).select_related("inputs").order_by("inputs__first_interval"):
        if runs.get(period := period_of(day.inputs.span.first_day)) == day.run_id:
            parts[period].append(pinner.again(day.inputs).digest)
    manual = defaultdict(list)
    for each in ManualAdjustment.objects.order_by("pk").values():
        manual[each["period"]].append(each)
    return {period: digest_of([own, manual[period]]) for period, own in parts.items()}
