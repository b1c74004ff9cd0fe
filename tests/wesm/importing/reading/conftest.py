import pytest
from django.utils import timezone

from office.workflows.loading import LOADER
from wesm.changes.findings import Refused
from wesm.core.calendar import Span, interval_label
from wesm.core.units import ENERGY
from wesm.importing.reading.options import Options
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import MeterSeries


class Reader:
    """Loads a file of any bytes, with N1, S1, C1 and 007 registered."""

    # What the three rows of the usual sample come to.
    sample = [
        ("2026-06-05 10:00", "N1", "1,234.567"),
        ("2026-06-25 13:05", "C1", "−45.25"),
        ("2026-06-26 00:00", "007", "0.125"),
    ]

    def __init__(self, folder):
        self.folder = folder

    def load(self, content, name="m.csv", **options):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        paths = [self.folder / name]
        return LOADER.load(
            paths, who="test", when=timezone.now(), inside=self.folder, options=Options(**options)
        ).uploads

    def refusal(self, *file, **options):
        with pytest.raises(Refused) as refusal:
            self.load(*file, **options)
        return str(refusal.value)

    def meter(self):
        span = Span.parse("2026-06-01..2026-07-31")
        rows = in_force(MeterSeries, span, submissions_for(MeterSeries, span)).select("interval", "resource", "metered")
        return sorted(
            (interval_label(interval), code, ENERGY.show(energy)) for interval, code, energy in rows.iter_rows()
        )


@pytest.fixture
def reader(registered):
    registered.load(r="resource,participant,kind,region\n007,NORTH,generator,LUZON")
    return Reader(registered.folder)
