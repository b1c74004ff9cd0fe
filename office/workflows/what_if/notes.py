"""Saying which of a what-if's files can have no effect, and why. Call this during the trial load."""

from collections.abc import Iterator
from datetime import date

from office.workflows.loading import LOADER
from office.workflows.what_if.question import Question
from settlement.runs.models import DayInputs
from settlement.runs.pin_format import SERIES, earlier_pins
from settlement.runs.pinned_day import PinnedDay
from wesm.core.calendar import PER_DAY, STANDING, Span
from wesm.core.option_names import option_in_words
from wesm.core.rulesets import RuleSet
from wesm.importing.kinds import notices, participants, registration, trading
from wesm.importing.loader import LoadResult
from wesm.importing.uploads import Upload
from wesm.marketdata.in_force import rows_within
from wesm.marketdata.models import days_in_words
from wesm.registry.catalogue import CATALOGUE, DISPATCH_PARAMETERS, SETTLEMENT_PARAMETERS
from wesm.registry.parameters import DatedParameters


def _kind_names_in(*packages: str) -> set[str]:
    return {kind.name for kind in LOADER.kinds if type(kind).__module__.startswith(packages)}


DISPATCH_KINDS = {*_kind_names_in("dispatch."), registration.Nodes.name, notices.OverridingLimits.name}
BILLING_KINDS = {*_kind_names_in("settlement.billing.", "settlement.accounts."), participants.VatStatuses.name}
RAW_PRICE_PARAMETER_PREFIXES = ("substitution_", "mitigation_")
NEEDS_DISPATCH = f"only dispatch reads it. Ask again with {option_in_words('dispatch')}"
NOT_SETTLED = "it acts on statements and accounts, and a what-if stops at the run's amounts"


def load_notes(
    question: Question, loaded: LoadResult, earlier: DatedParameters, days: list[DayInputs]
) -> Iterator[str]:
    """Yield what can have no effect, then the loader's own notes. `earlier` holds the parameters as they were."""
    own = {day.first_interval // PER_DAY for day in days}
    earlier_days = {number for day in days for number in earlier_pins(day)} - own
    spans = [day.span for day in days] + [Span.of_day_number(number) for number in earlier_days]
    for upload in loaded.uploads:
        if cause := _no_effect_reason(upload, question, spans):
            yield f"{upload.name} can have no effect: {cause}."
    for name, cause in _parameters_without_effect(earlier, question, spans, days):
        yield f"The parameter {name} can have no effect: {cause}."
    yield from (f"{each}." for each in loaded.findings)
    yield from (f"{name} was passed over, as it is not a data file." for name in loaded.passed_over)


def _no_effect_reason(upload: Upload, question: Question, spans: list[Span]) -> str:
    kinds, days = set(upload.kinds), upload.changes.days
    if not upload.submission:
        return "all that it holds is in force already"
    if kinds <= BILLING_KINDS:
        return NOT_SETTLED
    if kinds <= DISPATCH_KINDS and not question.dispatch:
        return NEEDS_DISPATCH
    if question.dispatch:  # which ramps from the interval before
        spans = [Span(question.span.first - 1, question.span.first - 1), *spans]
    if days and STANDING not in days and not any(_has_values(upload, span) for span in spans):
        return f"its values, of {days_in_words(days)}, are outside {question.span}"
    if question.dispatch and kinds == {trading.Prices.name} and _days_are_within(days, question.span):
        return "dispatch replaces its prices. Ask again without dispatch"
    return ""


def _days_are_within(days: set[int], span: Span) -> bool:
    return all(span.first_day <= Span(first, first).first_day <= span.last_day for first in days)


def _has_values(upload: Upload, span: Span) -> bool:
    if DISPATCH_KINDS.intersection(upload.kinds):  # an earlier day's may be standing values
        return min(upload.changes.days) <= span.last
    values = (rows_within(model, span).filter(submission=upload.submission) for model in SERIES.values())
    return span.first - span.first % PER_DAY in upload.changes.days and any(each.exists() for each in values)


def _parameters_without_effect(
    earlier: DatedParameters, question: Question, spans: list[Span], days: list[DayInputs]
) -> Iterator[tuple[str, str]]:
    now = DatedParameters(CATALOGUE)

    def changed_on(dates: set[date]) -> set[str]:
        return {name for day in dates for name, _ in now.on(day).items() - earlier.on(day).items()}

    changed = changed_on({span.first_day for span in spans})
    for name in sorted(earlier.differing_from(now)):
        if name not in changed:
            yield name, f"its value on the days of {question.span} stays as it is. Check its valid_from"
        elif name in DISPATCH_PARAMETERS:
            yield from [(name, NEEDS_DISPATCH)] * (not question.dispatch)
        elif name not in SETTLEMENT_PARAMETERS:
            yield name, NOT_SETTLED
        elif name.startswith(RAW_PRICE_PARAMETER_PREFIXES) and (cause := _prices_final_reason(days)):
            yield name, cause


def _prices_final_reason(days: list[DayInputs]) -> str:
    if all(day.rule_set == RuleSet.HOURLY for day in days):
        return "the hourly rules neither substitute nor cap prices"
    if any("interventions" in day.notices or PinnedDay.from_inputs(day).may_have_raw_prices() for day in days):
        return ""
    return "every price arrived flagged, and such a price is final as it stands"
