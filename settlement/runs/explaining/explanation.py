"""Building the explanation of a settled line, and formatting it as text."""

from dataclasses import dataclass, replace

from settlement.rules.editions import latest_edition
from settlement.runs.explaining import charges, five_minute, hourly
from settlement.runs.explaining.facts import LineFacts, Part, Step
from settlement.runs.explaining.items import participant_items_part
from settlement.runs.models import Purpose, Run
from wesm.core.calendar import interval_label
from wesm.core.rulesets import RuleSet
from wesm.registry.models import Participant, Resource

PARTS_BY_RULE_SET = {RuleSet.FIVE_MINUTE: five_minute.explain_line, RuleSet.HOURLY: hourly.explain_line}
FOOTNOTE = (
    "Amounts are in pesos; a positive one is paid to the participant. § is a section of the price determination\n"
    "manual. Pools are shared by largest remainder, so a share may differ from its quotient in the sixth decimal."
)


@dataclass(frozen=True)
class Explanation:
    title: str
    parts: list[Part]
    owner: str
    footnote: str = FOOTNOTE

    def without_sources(self) -> "Explanation":
        """Return a copy that names no source files, for a member, since they may be other people's."""
        parts = [Part(part.title, [replace(step, source="") for step in part.steps]) for part in self.parts]
        return replace(self, parts=parts)

    def __str__(self) -> str:
        parts = [
            "\n".join([part.title, *(line for step in part.steps for line in _text_lines(step))]) for part in self.parts
        ]
        return "\n\n".join([self.title, *parts, self.footnote])


def explain(run: Run, resource: str, interval: int) -> Explanation:
    """Return the explanation of a resource's line or, for a code that is only a participant's, of its items."""
    if (party := _participant_code(resource)) and (items := participant_items_part(run, party, interval)).steps:
        title = f"{party} in the interval ending {interval_label(interval)}, from run {run.pk}"
        return Explanation(title, [items], party)
    facts = LineFacts(run, resource, interval)
    parts = [*PARTS_BY_RULE_SET[facts.day.rule_set](facts), *charges.other_charge_parts(facts)]
    what_if = ", of a what-if" if run.purpose == Purpose.WHAT_IF else ""
    title = f"{facts.resource} in the interval ending {interval_label(interval)}, from run {run.pk}{what_if}"
    return Explanation(title, parts, facts.registration["owner"], f"{FOOTNOTE}\n{_edition_note(facts)}")


def _participant_code(code: str) -> str | None:
    if Resource.objects.filter(code__iexact=Resource.present_code(code)).exists():
        return None
    participants = Participant.objects.filter(code__iexact=Participant.present_code(code))
    return participants.values_list("code", flat=True).first()


def _edition_note(facts: LineFacts) -> str:
    rule_set, used = facts.pinned.rule_set, facts.pinned.edition.number
    since = "" if used == latest_edition(rule_set).number else " They have been corrected since."
    return f"These are the formulas that made the run: edition {used} of the {rule_set} rules.{since}"


def _text_lines(step: Step) -> list[str]:
    section = f"  [{step.section}]" if step.section else ""
    indent = " " * (len(step.name) - len(step.name.lstrip()) + 6)
    if step.formula:
        lines = [f"  {step.name} = {step.formula}{section}", f"{indent}= {step.working}"]
    else:
        lines = [f"  {step.name}: {step.working}{section}"]
    return lines + ([f"{indent}from {step.source}"] if step.source else [])
