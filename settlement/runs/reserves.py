"""What a run pins for reserves, and who may buy them."""

from collections.abc import Iterable
from functools import cached_property

from settlement.rules.five_minute.reserves import AWARDS, CONTRACTS
from settlement.runs.models import DayInputs
from settlement.runs.pin_format import Pin
from wesm.core.calendar import Span, spans_in_words
from wesm.core.errors import WesmError, list_message
from wesm.core.rulesets import RuleSet
from wesm.registry.models import Participant
from wesm.registry.recoding import Recoding

BUYER = "reserve_buyer"


class ReservePinFilter:
    """Leaves out of a pin the reserve data that its day does not bill, so that loading it puts nothing out of date."""

    def without_unbilled_reserves(self, pin: Pin) -> Pin:
        parameters, submissions = dict(pin["parameters"]), dict(pin["submissions"])
        buyer = parameters.pop(BUYER, "")
        five_minute = parameters["rule_set"] == RuleSet.FIVE_MINUTE
        if buyer and five_minute:
            return pin | {"parameters": parameters | {BUYER: self._first_codes.get(buyer.upper(), buyer)}}
        submissions.pop(CONTRACTS, None)
        if five_minute and (awards := submissions.pop(AWARDS, None)):
            kept = [number for number in awards if number in self._legacy_award_ids]
            submissions |= {AWARDS: kept} if kept else {}
        return pin | {"parameters": parameters, "submissions": submissions}

    @cached_property
    def _first_codes(self) -> dict[str, str]:
        """Each participant's first code, by every code that it has had, in capitals."""
        present = {code.upper(): code for code in Participant.objects.values_list("code", flat=True)}
        first = Recoding.to_first()
        codes = Participant.former_codes() | present
        return {each: first.recode("participant", code) for each, code in codes.items()}

    @cached_property
    def _legacy_award_ids(self) -> set[int]:
        """The awards that release 0.1.0 pinned on five-minute days. They stay, or its runs would go out of date."""
        days = DayInputs.objects.filter(parameters__rule_set=RuleSet.FIVE_MINUTE, submissions__has_key=AWARDS)
        pinned = days.exclude(parameters__has_key=BUYER).values_list("submissions", flat=True)
        return {number for submissions in pinned for number in submissions[AWARDS]}


def refuse_unregistered_buyer(days: Iterable[DayInputs]) -> None:
    """Raise if a day's reserve buyer is no participant, or has left the market by then."""
    billed = [day for day in days if BUYER in day.parameters]
    if not billed:
        return
    last_days, present = dict(Participant.objects.values_list("code", "valid_to")), Recoding.to_present()
    faults: dict[str, list[Span]] = {}
    for day in billed:
        code = present.recode("participant", day.parameters[BUYER])
        if code not in last_days:
            faults.setdefault(f'"{code}" is not a registered participant', []).append(day.span)
        elif (last := last_days[code]) and last < day.span.first_day:
            faults.setdefault(f"{code} is registered only until {last}", []).append(day.span)
    if faults:
        heading = f"Nothing was settled, as reserves have no buyer. Register it, or change the parameter {BUYER}:"
        raise WesmError(list_message(heading, [f"{spans_in_words(spans)}: {cause}" for cause, spans in faults.items()]))
