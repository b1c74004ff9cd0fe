"""Which periods' reports a change of the terms of late interest can move."""

from settlement.billing.models import FlowBack, Issue
from settlement.billing.pass_through import periods_with_deadlines_in
from wesm.core.calendar import Span
from wesm.core.days import Days, covering
from wesm.registry.models import MemberCategory

INTEREST_PARAMETERS, DEADLINE_PARAMETER = ("interest_margin_points", "interest_year_days"), "pass_through_days"


def days_bearing_interest(held: Days) -> Days | None:
    """Return the days of the periods whose late flow-backs and pass-throughs fell due while a rate held."""
    flow_backs = ((each, each.due) for each in FlowBack.objects.filter(flowed_back_on__gt=held.first))
    late = {each.period for each, due in flow_backs if due and held.includes(due) and due < each.flowed_back_on}
    return covering(Days.of(Span.of_period(each)) for each in late | periods_with_deadlines_in(held))


def days_with_deadlines_from(held: Days) -> Days | None:
    """Return the days of the periods whose pass-through deadlines are counted from one of these days."""
    collected = Issue.objects.filter(collect_by__range=held) if MemberCategory.objects.exists() else []
    return covering(Days.of(each.period.span) for each in collected)
