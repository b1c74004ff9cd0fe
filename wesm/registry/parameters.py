"""Looking up the dated parameters."""

from collections.abc import Iterable
from datetime import date

import pghistory

from wesm.core.errors import WesmError
from wesm.core.rulesets import RuleSet
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.models import Parameter


def parameters_on(day: date, names: Iterable[str]) -> dict[str, str]:
    wanted = list(names)
    # In order of date, so that the latest one stays.
    values = dict(Parameter.objects.filter(name__in=wanted).exclude(valid_from__gt=day).values_list("name", "value"))
    if missing := [name for name in wanted if name not in values]:
        raise WesmError(f"No value is in force on {day} for the parameter {', '.join(missing)}.")
    return {name: values[name] for name in wanted}


def mindanao_is_separate(day: date) -> bool:
    return parameters_on(day, ["mindanao_separate"])["mindanao_separate"] == "yes"


def rule_set_on(day: date) -> RuleSet:
    return RuleSet(parameters_on(day, ["rule_set"])["rule_set"])


def add_starting_values() -> None:
    """Give its starting values to each parameter that has none yet."""
    known = set(Parameter.objects.values_list("name", flat=True))
    with pghistory.context(who="installation"):
        Parameter.objects.bulk_create(
            Parameter(name=name, value=start.value, valid_from=start.valid_from, source=start.source)
            for name, definition in CATALOGUE.items()
            if name not in known
            for start in definition.starting_values
        )
