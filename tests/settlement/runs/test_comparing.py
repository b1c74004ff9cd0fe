import csv
import io
from decimal import Decimal

import pytest

from settlement.runs.models import Run

AT_TEN, TEN = "2026-06-25T10:00", "2026-06-25 10:00"
EFFECTS = ("price", "metered_quantity", "contract", "surplus_share", "compensation")


@pytest.mark.usefixtures("on_paper_settled")
def test_a_difference_splits_into_effects_that_add_up(on_paper):
    before = on_paper.column("totals", AT_TEN, "amount", "participant", "charge")
    on_paper.load(
        prices=f"interval_end,resource,price,schedule_mw,loss,flag\n{TEN},N1,3900,900,-200,OK\n",
        meter=f"interval_end,resource,mwh\n{TEN},N1,77\n",
        bcq=f"interval_end,seller,buyer,mwh\n{TEN},N1,C1,45\n",
    )
    on_paper("settle", AT_TEN)
    after = on_paper.column("totals", AT_TEN, "amount", "participant", "charge")
    runs = Run.objects.order_by("pk").values_list("pk", flat=True)
    rows = {
        (row["participant"], row["charge"]): row
        for row in csv.DictReader(io.StringIO(on_paper("compare", *runs, "--csv")))
    }
    # ₱100 more on 75 − 40 MWh; 2 MWh more at 3,900; 5 MWh more sold at 3,900.
    assert [Decimal(rows["NORTH", "energy"][name]) for name in EFFECTS] == [3500, 7800, -19500, 0, 0]
    assert rows.keys() == {key for key in after if after[key] != before[key]}
    for key, row in rows.items():
        assert sum(Decimal(row[name]) for name in EFFECTS) == Decimal(row["difference"])
        assert abs(Decimal(row["difference"]) - Decimal(after[key]) + Decimal(before[key])) <= Decimal("0.01")
    assert "meter added: meter.csv" in on_paper("compare", *runs)


@pytest.mark.usefixtures("on_paper_settled")
def test_a_change_of_owner_is_named(on_paper):
    on_paper.load(resources="resource,participant,kind,region\nS1,NORTH,generator,LUZON\n")
    on_paper("settle", AT_TEN)
    said = on_paper("compare", *Run.objects.order_by("pk").values_list("pk", flat=True), "--participant", "south")
    assert "the owner of S1 went from SOUTH to NORTH" in said
    assert "-130,000.000000" in said
