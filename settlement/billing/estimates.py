"""Which amounts of a run are exact, and which rest on estimated meter values."""

from dataclasses import dataclass, replace
from enum import StrEnum

import polars as pl

from settlement.rules.common import LINE_KEY
from settlement.runs import results
from settlement.runs.models import DayInputs, Run
from settlement.runs.pinned_day import PinnedDay
from wesm.changes.findings import Finding, as_notes, as_warnings
from wesm.core.calendar import Span
from wesm.core.errors import comma_list
from wesm.jobs.runs import overlapping
from wesm.registry.models import Participant

# Any other charge shares out a sum, or may, and so rests on everyone's meters.
FROM_NO_METER = ("contracts", "reserve_payment", "regulation_payment", "contingency_payment", "manual_adjustment")
FROM_OWN_METER = ("energy", "gross", "market_fee")


class Certainty(StrEnum):
    EXACT = "exact"
    PROVISIONAL = "provisional"  # the quantity is metered, but prices are not final
    ESTIMATED = "estimated"

    @property
    def heading(self) -> str:
        return {
            Certainty.EXACT: "Exact amounts",
            Certainty.PROVISIONAL: "Amounts at provisional prices",
            Certainty.ESTIMATED: "Amounts that rest on estimates",
        }[self]


@dataclass(frozen=True)
class Estimates:
    """Where a run estimated meter values, within a span."""

    days: list[DayInputs]  # those with any
    span: Span
    provisional_prices: bool

    @classmethod
    def for_run(cls, run: Run, span: Span) -> "Estimates":
        settled = run.settled_days().filter(overlapping(span, "inputs__"))
        estimated = set(settled.filter(estimated_values__gt=0).values_list("pk", flat=True))
        days = [day for day in results.days_of(run, span) if day.pk in estimated]
        return cls(days, span, settled.filter(provisional_prices__gt=0).exists())

    def for_day(self, day: DayInputs) -> "Estimates":
        return replace(self, days=[each for each in self.days if each == day])

    def certainty(self, amounts: pl.DataFrame) -> pl.Series:
        """Return how certain each amount is. It has a `charge`, and a `participant` or an `interval` and `resource`."""
        key = list(LINE_KEY) if "resource" in amounts else ["participant"]
        wanted = amounts.select(key).unique()
        frames = [self._estimated_lines(day).select(key).join(wanted, on=key, how="semi").unique() for day in self.days]
        estimated = pl.concat([wanted.clear(), *frames]).unique().with_columns(own=True)
        rows = amounts.join(estimated, on=key, how="left", maintain_order="left")
        charge = pl.col("charge")
        exact = charge.is_in(FROM_NO_METER) | (charge.is_in(FROM_OWN_METER) & pl.col("own").is_null())
        metered = Certainty.PROVISIONAL if self.provisional_prices else Certainty.EXACT
        basis = pl.when(exact).then(pl.lit(metered.value)).otherwise(pl.lit(Certainty.ESTIMATED.value))
        return rows.with_columns(basis=basis)["basis"]

    def fully_metered_participants(self) -> list[str]:
        """Return the codes of the participants whose energy amounts rest on no estimate."""
        owners = {code for day in self.days for code in PinnedDay.from_inputs(day).resources["participant"]}
        return sorted(owners.difference(*(self._estimated_lines(day)["participant"].unique() for day in self.days)))

    def _estimated_lines(self, inputs: DayInputs) -> pl.DataFrame:
        """Return the interval, resource and participant of the day's lines whose energy amounts rest on an estimate."""
        day, span = PinnedDay.from_inputs(inputs), inputs.span.overlap(self.span)
        assert span
        intervals = pl.DataFrame({"interval": list(day.rule_set.intervals(span))}, {"interval": pl.Int32})
        lines = day.resources.select("resource", "participant").join(intervals, how="cross")
        if day.interventions and day.price_parameters.spot_share:  # its prices are worked out from everyone's meters
            return lines
        return lines.join(day.series("meter", span), on=LINE_KEY, how="anti")


def certainty_notes(run: Run) -> list[Finding]:
    """Return which of the run's amounts can be relied on, in words, or nothing if it estimated none."""
    if not (estimates := Estimates.for_run(run, run.span)).days:
        return []
    if not (metered := estimates.fully_metered_participants()):
        return as_notes(
            "No participant has all its meter values, so energy amounts and surplus shares rest on estimates."
        )
    state = "are metered, at provisional prices," if estimates.provisional_prices else "are exact"
    return as_notes(
        f"Energy amounts {state} for {comma_list(metered)}, given the BCQs that are loaded. "
        "Other energy amounts, and everyone's surplus shares, rest on estimates."
    )


def placeholder_warnings(run: Run) -> list[Finding]:
    """Return a warning of the placeholders that the run has amounts for, or nothing if it has none."""
    if not (codes := list(Participant.objects.filter(placeholder=True).values_list("code", flat=True))):
        return []
    owners = sorted({owner for owner, _ in results.sums_by_resource(run, run.span, codes)})
    return as_warnings(f"These owners are placeholders, until real ones are loaded: {comma_list(owners, 3)}.") * bool(
        owners
    )


def run_findings(run: Run) -> list[Finding]:
    """Return all that whoever reads a finished run should know of it."""
    not_final = (f"It cannot be issued as final. {each}" for each in results.final_statement_faults(run, run.span))
    return [*as_warnings(*not_final), *placeholder_warnings(run), *results.run_warnings(run)]
