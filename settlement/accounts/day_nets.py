"""Each participant's net charges by trading day, from the latest run that covers the day."""

from collections.abc import Collection
from datetime import date

from django.db.models import F

from settlement.accounts.models import DayNets
from settlement.runs.models import DayInputs, Purpose, RunDay
from settlement.runs.results import net_charges
from wesm.core.calendar import PER_DAY, trading_day
from wesm.core.units import AMOUNT
from wesm.jobs.runs import Status


def covered_days() -> dict[date, int]:
    """Return, for each day that a billing or daily run covers whole, the number of the latest one's settled day."""
    whole_days = RunDay.objects.filter(
        run__status=Status.FINISHED,
        run__purpose__in=(Purpose.BILLING, Purpose.DAILY),
        inputs__last_interval=F("inputs__first_interval") + PER_DAY - 1,
    )
    latest = whole_days.order_by("inputs__first_interval", "-run_id").distinct("inputs__first_interval")
    return {trading_day(first): day for first, day in latest.values_list("inputs__first_interval", "inputs")}


def nets_by_day(days: Collection[int]) -> dict[int, dict[int, int]]:
    """Return each settled day's nets, by participant's number, in millionths of a peso. Positive is a sale."""
    rows = DayNets.objects.filter(day__in=days).values_list("day", "participants", "amounts")
    nets = {day: dict(zip(participants, amounts, strict=True)) for day, participants, amounts in rows}
    if missing := list(DayInputs.objects.filter(pk__in=set(days) - set(nets)).defer("history")):
        new = {
            day: {participant: AMOUNT.scaled(amount) for participant, amount in own.items()}
            for day, own in net_charges(missing).items()
        }
        records = (DayNets(day_id=day, participants=list(own), amounts=list(own.values())) for day, own in new.items())
        DayNets.objects.bulk_create(records, ignore_conflicts=True)
        nets |= new
    return nets
