"""The comparison of two runs as a readable report: the inputs and the amounts that differ."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import polars as pl

from settlement.rules.charges import statement_charges
from settlement.runs.comparing.effects import EFFECTS, KEY, effects
from settlement.runs.comparing.inputs import differing_inputs
from settlement.runs.models import Run
from wesm.core.errors import WesmError
from wesm.core.units import AMOUNT
from wesm.registry.models import Participant

FIGURES = ("difference", *EFFECTS)


def column_heading(column: str) -> str:
    labels = {charge.name: charge.label for charge in statement_charges()}
    return labels.get(column, column.replace("_", " ").capitalize())


@dataclass(frozen=True)
class Comparison:
    old: Run
    new: Run
    inputs: list[str]
    table: pl.DataFrame  # a row for each participant, charge and day, in pesos

    @property
    def figures(self) -> list[str]:
        """The columns of pesos: the difference, the effects that add up to it, and any that billing added."""
        return [name for name in self.table.columns if name not in KEY]

    def rows(self) -> list[tuple[Any, ...]]:
        """Return the table's rows, with a total after each participant's."""
        rows: list[tuple[Any, ...]] = []
        for (code,), part in self.table.group_by("participant", maintain_order=True):
            rows += [*part.rows(), (code, "total", "", *part.select(self.figures).sum().row(0))]
        return rows

    def __str__(self) -> str:
        lines = [f"From {self.old} ({self.old.span}) to {self.new} ({self.new.span})", ""]
        differing = [f"  {each}" for each in self.inputs]
        lines += ["Inputs that differ:", *differing] if differing else ["No input differs."]
        if self.table.is_empty():
            return "\n".join([*lines, "", "No amount differs."])
        texts = [
            [*map(column_heading, self.table.columns)],
            *([f"{cell:,f}" if isinstance(cell, Decimal) else str(cell) for cell in row] for row in self.rows()),
        ]
        widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
        aligned = (
            "  ".join(
                text.ljust(width) if at < 3 else text.rjust(width)
                for at, (text, width) in enumerate(zip(row, widths, strict=True))
            )
            for row in texts
        )
        return "\n".join([*lines, "", "In pesos; a positive difference is in the participant's favour.", *aligned])


def compare(old: Run, new: Run, participant: str | None = None) -> Comparison:
    table = effects(old, new).with_columns(AMOUNT.decimals_of(pl.col(FIGURES)))
    return filter_by_participant(Comparison(old, new, differing_inputs(old, new), table), participant)


def filter_by_participant(comparison: Comparison, participant: str | None) -> Comparison:
    """Return the comparison with only the participant's rows, or whole if none is named."""
    if not participant:
        return comparison
    record = Participant.with_hypothetical.filter(code__iexact=Participant.present_code(participant)).first()
    if record is None:
        raise WesmError(f'"{participant}" is not a registered participant.')
    return replace(comparison, table=comparison.table.filter(participant=record.code))
