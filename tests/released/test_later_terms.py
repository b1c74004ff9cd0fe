"""A final statement of release 0.1.0 fixes its period's terms too."""

import csv
import io

import pytest

from tests.released.homes import FEBRUARY
from wesm.core.errors import WesmError


def test_only_a_dated_status_adjusts_a_period_that_the_release_closed(restored, tmp_path):
    wesm, path = restored("0.1.0/five-minute"), tmp_path / "terms.csv"
    path.write_text("participant,name,billed_through,vat\nSOUTH,South,,standard\nMILL,Mill,NORTH,standard\n")
    wesm("load", path)
    wesm("settle", FEBRUARY)
    with pytest.raises(WesmError, match="nothing to adjust"):
        wesm("issue", FEBRUARY, "--stage", "adjustment")
    path.write_text("participant,vat,valid_from\nSOUTH,standard,2026-02-25\n")
    wesm("load", path)
    wesm("issue", FEBRUARY, "--stage", "adjustment")
    rows = list(csv.DictReader(io.StringIO(wesm("export", "statements", FEBRUARY))))
    assert {row["charge"] for row in rows} == {"vat"}
    assert "SOUTH" in {row["participant"] for row in rows}
