"""Looking up the dated parameters."""

from collections.abc import Iterable
from datetime import date

import pghistory

from wesm.core.errors import WesmError
from wesm.core.rulesets import RuleSet
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.models import Parameter


class DatedParameters:
    """Every value of some parameters, read once."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = list(names)
        self._values = list(Parameter.objects.filter(name__in=self._names).values_list("name", "value", "valid_from"))

    def changes(self) -> list[date]:
        """Return the start of time, and each later day on which one of them takes a new value."""
        return sorted({first or date.min for _, _, first in self._values} | {date.min})

    def differing_from(self, other: "DatedParameters") -> set[str]:
        """Return the names of the parameters that have a dated value in only one of the two."""
        return {name for name, _, _ in set(self._values) ^ set(other._values)}

    def on(self, day: date) -> dict[str, str]:
        # In order of date, so that the latest one stays.
        values = {name: value for name, value, first in self._values if (first or day) <= day}
        if missing := [name for name in self._names if name not in values]:
            raise WesmError(f"No value is in force on {day} for the parameter {', '.join(missing)}.")
        return {name: values[name] for name in self._names}


def parameters_on(day: date, names: Iterable[str]) -> dict[str, str]:
    return DatedParameters(names).on(day)


def mindanao_is_separate(day: date) -> bool:
    return parameters_on(day, ["mindanao_separate"])["mindanao_separate"] == "yes"


def rule_set_on(day: date) -> RuleSet:
    return RuleSet(parameters_on(day, ["rule_set"])["rule_set"])


def add_starting_values(**signal: object) -> None:
    """Store the starting values of each parameter that has no value yet. It receives `post_migrate`."""
    known = set(Parameter.objects.values_list("name", flat=True))
    with pghistory.context(who="installation"):
        Parameter.objects.bulk_create(
            Parameter(name=name, value=start.value, valid_from=start.valid_from, source=start.source)
            for name, definition in CATALOGUE.items()
            if name not in known
            for start in definition.starting_values
        )
