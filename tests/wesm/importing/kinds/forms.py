"""What the tests of the other forms of meter data and BCQs share."""

from decimal import Decimal

import pytest

from wesm.changes.findings import Refused
from wesm.core.calendar import Span, interval_label
from wesm.core.units import ENERGY
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import MeterSeries

HOURLY_RULES = "parameter,value,valid_from\nrule_set,ex-ante-ex-post,2026-06-25\n"


def stored(model, name):
    """The MWh in force around 25 June, by labels and then by a time such as `25 10:00`."""
    span, found = Span.parse("2026-06-24..2026-06-27"), {}
    for row in in_force(model, span, submissions_for(model, span)).sort("interval").iter_rows(named=True):
        labels = " ".join(row[each] for each in model.labels)
        found.setdefault(labels, {})[interval_label(row["interval"])[8:]] = ENERGY.decimal(row[name])
    return found


def metered():
    return stored(MeterSeries, "metered")


def mwh(*texts):
    return [Decimal(text) for text in texts]


def times(minutes, first=None, last=24 * 60):
    """Times of day from `first` to `last`, which are in minutes."""
    return [f"{at // 60:02}:{at % 60:02}" for at in range(minutes if first is None else first, last + 1, minutes)]


def refusal(wesm, **files):
    """The one fault for which the files are refused."""
    with pytest.raises(Refused) as refused:
        wesm.load(**files)
    (fault,) = refused.value.faults
    return f"line {fault.line}: {fault.text}"
