import random

import pytest

from settlement.billing import differences
from tests.conftest import BUSY, MONTH
from wesm.core.errors import WesmError


def test_lines_of_many_days_in_any_order_come_largest_first_and_then_by_line(month, monkeypatch):
    monkeypatch.setattr(differences, "ROWS_PER_CHUNK", 3)
    monkeypatch.setattr(differences, "CHUNKS_PER_MERGE", 2)
    chance = random.Random(1)
    idle = [  # nothing is traded in these, so ours are all zero
        (f"2026-03-{day:02} {hour:02}:05", resource, charge, chance.randint(-3, 3))
        for day in (1, 2, 11, 25)
        for hour in (0, 23)
        for resource in ("S1", "N1")
        for charge in ("gross", "", "energy")
    ]
    rows = [*idle, (BUSY, "N1", "gross", 285_004)]
    chance.shuffle(rows)
    text = "interval_end,resource,charge,amount\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    named = [(end, resource, charge or "net", amount) for end, resource, charge, amount in idle if amount]
    assert month("reconcile", *month.write(theirs=text), MONTH).splitlines() == [
        "interval_end,resource,charge,theirs,ours,difference",
        f"{BUSY},N1,gross,285004.000000,285000.000000,4.000000",
        *(
            "{},{},{},{:.6f},0.000000,{:.6f}".format(*row, row[3])
            for row in sorted(named, key=lambda row: (-abs(row[3]), row))
        ),
    ]


def test_faults_of_any_day_are_found_before_anything_is_listed(month):
    text = f"interval_end,resource,gross\n{BUSY},N1,1\n2026-04-01 10:00,N1,1\n2026-03-01 10:00,N1,1\n{BUSY},N1,2\n"
    with pytest.raises(WesmError, match=r"(?s)2 faults.*line 3: 2026-04-01 10:00 is outside.*line 5: .* given twice"):
        month("reconcile", *month.write(theirs=text), MONTH)


def test_a_charge_that_we_lack_is_empty_and_not_zero(month):
    text = f"interval_end,resource,reserve_payment\n{BUSY},N1,7\n"
    assert month("reconcile", *month.write(theirs=text), MONTH).splitlines()[1:] == [
        f"{BUSY},N1,reserve_payment,7.000000,,7.000000"
    ]
