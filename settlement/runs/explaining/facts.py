"""The stored inputs and results of one line, and the steps and parts that its explanation is made of."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from settlement.runs import results
from settlement.runs.models import ContractSeries, DayInputs, Purpose, Run, SurplusSeries
from settlement.runs.pinned_day import PinnedDay
from settlement.runs.tables import lines_model
from wesm.core.calendar import PER_WEEK, Span, interval_label
from wesm.core.errors import WesmError
from wesm.core.units import ENERGY
from wesm.database.audit_trail import history_of
from wesm.marketdata.models import Rank, Submission
from wesm.registry.models import Registration, Resource

Row = dict[str, Any]


@dataclass(frozen=True)
class Step:
    name: str
    section: str = ""
    formula: str = ""
    working: str = ""
    source: str = ""

    @property
    def submission(self) -> int | None:
        """The number of the submission that `source` names, if any."""
        found = re.search(r"\(submission (\d+)\)(, provisional.{,15})?$", self.source)
        return int(found[1]) if found else None


@dataclass(frozen=True)
class Part:
    title: str
    steps: list[Step]


class LineFacts:
    def __init__(self, run: Run, resource: str, interval: int) -> None:
        self.run, self.interval, self.span = run, interval, Span(interval, interval)
        self.day: DayInputs = results.days_of(run, self.span)[0]
        self.pinned = PinnedDay.from_inputs(self.day)
        registered = {row["code"].upper(): row for row in self.pinned.registered}
        resource = Resource.present_code(resource)
        if resource.upper() not in registered:
            end = interval_label(interval)
            raise WesmError(f"{run} has no line for {resource} at {end}: it was not registered for that day.")
        self.registration: Row = registered[resource.upper()]
        self.resource: str = self.registration["code"]
        if not self.pinned.rule_set.intervals(self.span):
            end = interval_label(interval)
            raise WesmError(f"{end} is not the end of an hour, and its day is under the hourly rules.")
        self.line = self.line_of(self.resource, participant__code=self.registration["owner"])

    def line_of(self, resource: str, **filters: str) -> Row:
        model = lines_model(self.day)
        rows = results.stored_rows(model, self.day, self.span, None, resource__code=resource, **filters)
        return rows.row(0, named=True)

    @cached_property
    def contracts(self) -> list[Row]:
        """The BCQs that the resource is party to, each with its `side` and its reference's line."""
        found = []
        for side in ("seller", "buyer"):
            rows = results.stored_rows(ContractSeries, self.day, self.span, **{f"{side}__code": self.resource})
            for row in rows.sort("seller", "buyer").iter_rows(named=True):
                found.append({**row, "side": side, "reference_line": self.line_of(row["reference"])})
        return found

    @cached_property
    def pool(self) -> Row:
        region = self.pinned.resources.filter(pl.col("resource") == self.resource)["settlement_region"].item()
        return results.stored_rows(SurplusSeries, self.day, self.span, settlement_region=region).row(0, named=True)

    def submitted_row(self, name: str, **codes: str) -> Row | None:
        """Return an input as it was loaded, with its `source` in words, or None. By default it is this resource's."""
        filters = {f"{label}__code": code for label, code in (codes or {"resource": self.resource}).items()}
        rows = self.pinned.series(name, self.span, **filters)
        if rows.is_empty():
            return None
        row = rows.row(0, named=True)
        return {**row, "source": source_of(row)}

    def earlier_source(self, weeks: int) -> str:
        """Return a description of the file that gave the resource's price `weeks` earlier, or an empty string."""
        rows = self._rows_weeks_before("prices", weeks)
        return "" if rows.is_empty() else source_of(rows.row(0, named=True))

    def had_snapshot(self, weeks: int) -> bool:
        return not self._rows_weeks_before("snapshots", weeks).is_empty()

    def _rows_weeks_before(self, name: str, weeks: int) -> pl.DataFrame:
        day = PinnedDay.earlier_day(self.day, self.pinned.number - 7 * weeks)
        interval = self.interval - weeks * PER_WEEK
        return day.series(name, Span(interval, interval), resource__code=self.resource) if day else pl.DataFrame()

    def registration_source(self) -> str:
        history = history_of(Registration(pk=self.registration["id"]))
        last = [change for change in history if change.when <= self.run.started_at][-1:] or history[:1]
        unrecorded = "the what-if's files" if self.run.purpose == Purpose.WHAT_IF else ""
        return next((change.file or f"entered by {change.who or 'an administrator'}" for change in last), unrecorded)


def source_of(row: Row) -> str:
    """Return the submission that a row of input came from, in words."""
    submission = Submission.objects.get(pk=row["submission"])
    return f"{submission}, {submission.get_rank_display()}" if submission.rank < Rank.FINAL else str(submission)


def meter_step(meter: Row) -> Step:
    """Return the step that shows a meter value as it was loaded, with its quality."""
    quality = f", estimated (method: {meter['method']})" if meter["method"] else ""
    return Step("metered", working=f"{ENERGY.show(meter['metered'])} MWh{quality}", source=meter["source"])


def bracketed(text: str) -> str:
    """Put a negative number in parentheses, so that it can follow an operator."""
    return f"({text})" if text.startswith("−") else text


def contract_name(contract: Row) -> str:
    sold = contract["side"] == "seller"
    return f"BCQ sold to {contract['buyer']}" if sold else f"BCQ bought from {contract['seller']}"
