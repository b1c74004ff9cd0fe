"""Whether a run still says what a new one would."""

from settlement.rules.editions import latest_edition
from settlement.runs.models import Run
from settlement.runs.pinning import Pinner
from settlement.runs.rulesets import rules_of
from wesm.core.calendar import Span
from wesm.core.errors import named
from wesm.jobs.runs import touching


def rules_were_corrected(run: Run, span: Span) -> bool:
    days = run.days.filter(touching(span)).values_list("parameters", "edition")
    return any(edition < latest_edition(rules_of(parameters).rule_set).number for parameters, edition in days)


def why_out_of_date(run: Run, span: Span) -> str:
    """A sentence, or nothing if a new run of these days would come to the same."""
    if rules_were_corrected(run, span):
        return f"The rules were corrected since {run}."
    pinner, days = Pinner(), run.days.filter(touching(span)).order_by("first_interval")
    if changed := [str(day.span.first_day) for day in days if pinner.again(day).digest != day.digest]:
        return f"The inputs of {named(changed, 5)} have changed since {run}."
    return ""
