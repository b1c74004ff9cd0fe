"""A pinned trading day, whose interval data is read from the database when it is asked for."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import polars as pl

from settlement.rules.day_data import TradingDay
from settlement.rules.editions import Edition, edition_of
from settlement.runs import pin_format
from settlement.runs.models import DayInputs
from settlement.runs.pin_format import Pin
from wesm.core.calendar import PER_DAY, Span
from wesm.core.errors import WesmError
from wesm.marketdata.in_force import in_force, rows_within
from wesm.marketdata.models import PriceSeries, Rank, Submission
from wesm.registry.models import PinnedCopy
from wesm.registry.recoding import Recoding
from wesm.series.reading import has_nulls


def edition_for(inputs: DayInputs) -> Edition:
    """Return the day's edition, or raise if a later release pinned it in a way that this one cannot follow."""
    if inputs.format not in pin_format.CHECKSUM_FIELDS:
        release = inputs.code_version
        raise WesmError(f"Release {release} pinned these inputs. Upgrade this installation, and every worker.")
    return edition_of(inputs.rule_set, inputs.edition)


@dataclass(frozen=True)
class PinnedDay(TradingDay):
    """Its codes are the current ones or, with `as_pinned`, each record's first code, in which a day is computed."""

    pin: Pin
    as_pinned: bool

    @classmethod
    def from_pin(
        cls, number: int, pin: Pin, copy: PinnedCopy, edition: Edition, estimates: bool, *, as_pinned: bool = False
    ) -> Self:
        recoding = Recoding() if as_pinned else Recoding.to_present()
        registered = recoding.recode_rows("resource", copy.content)
        notices = pin_format.recoded_notices(pin["notices"], recoding)
        parameters = pin_format.all_parameters(recoding.recode_json(pin["parameters"]))
        return cls(number, registered, parameters, notices, edition, estimates, pin, as_pinned)

    @classmethod
    def from_inputs(cls, inputs: DayInputs, *, as_pinned: bool = False) -> Self:
        number, edition = inputs.first_interval // PER_DAY, edition_for(inputs)
        pin = pin_format.own_pin(inputs)
        return cls.from_pin(number, pin, inputs.registration, edition, inputs.estimate_meters, as_pinned=as_pinned)

    @classmethod
    def earlier_day(cls, inputs: DayInputs, number: int, *, as_pinned: bool = False) -> Self | None:
        """Return one of the pin's earlier days, or None if nothing is on record for it."""
        if not (pin := pin_format.earlier_pin(inputs, number)):
            return None
        same = pin["registration"] == inputs.registration.digest
        copy = inputs.registration if same else PinnedCopy.objects.get(digest=pin["registration"])
        return cls.from_pin(number, pin, copy, edition_for(inputs), inputs.estimate_meters, as_pinned=as_pinned)

    def submissions(self, name: str) -> list[int]:
        """Return the submissions of one kind of data, weakest first."""
        return self.pin["submissions"].get(name, [])

    def series(self, name: str, span: Span, columns: Iterable[str] | None = None, **filters: Any) -> pl.DataFrame:
        rows = in_force(pin_format.SERIES[name], span, self.submissions(name), columns, **filters)
        # The aliases are read after the rows, so that they cover a code that is corrected meanwhile.
        return Recoding.to_first().recode_frame(rows) if self.as_pinned and rows.height else rows

    def provisional_submissions(self) -> list[int]:
        pinned = [number for numbers in self.pin["submissions"].values() for number in numbers]
        return list(Submission.objects.filter(pk__in=pinned, rank__lt=Rank.FINAL).values_list("pk", flat=True))

    def may_have_raw_prices(self) -> bool:
        """Return whether any of its submissions has a price with no flag, even one that has been superseded."""
        return has_nulls(rows_within(PriceSeries, self.span).filter(submission__in=self.submissions("prices")), "flag")
