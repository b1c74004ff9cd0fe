from decimal import Decimal

import pytest

from tests.conftest import user_in
from tests.wesm.importing.kinds.forms import HOURLY_RULES, metered, mwh, refusal, times
from wesm.marketdata.models import Submission

HEADER = "SEIL,BDATE,TIME,KWH_DEL,KWH_REC\n"
MAPPINGS = "meter,resource,direction,loss_factor,minutes,valid_from,valid_to\n"


@pytest.fixture
def mapped(registered):
    rows = "G,N1,delivered,0.98,,,\nL1,C1,received,,,,\nL2,C1,received,1.02,,,\nQ,S1,delivered,,15,,2026-06-25\n"
    registered.load(mappings=MAPPINGS + rows)
    return registered


def readings(meter, at, channels="100,0", day=25):
    return "".join(f"{meter},2026-06-{day},{time},{channels}\n" for time in at)


def test_the_net_of_the_channels_is_multiplied_by_the_loss_factor(mapped):
    mapped.load(m=HEADER.replace("SEIL", "SEIN") + "g,2026-06-25,00:05,1500.5,500\nG,2026-06-25,00:10,0,50\n")
    assert metered() == {"N1": {"25 00:05": Decimal("0.98049"), "25 00:10": Decimal("-0.049")}}


def test_a_resources_meters_add_up_whatever_their_minutes_and_files(mapped):
    mapped.load(a=HEADER + readings("L1", times(15)), b=HEADER + readings("L2", times(5)) * 2)
    day = list(metered()["C1"].values())
    assert day == mwh("-0.135333333", "-0.135333333", "-0.135333334") * 96
    assert Submission.objects.filter(file_name__in=["a.csv", "b.csv"]).count() == 2


def test_a_resource_is_never_loaded_short(mapped):
    text = HEADER + readings("L1", times(5, last=15)) + readings("L2", ["00:05"])
    assert "line 3: C1 has no reading of meter L2 at 2026-06-25 00:10, and is short in 2" in refusal(mapped, m=text)


def test_sparse_readings_are_not_taken_for_quarter_hours_in_silence(mapped):
    assert "whether each covers 5 or 15" in refusal(mapped, m=HEADER + readings("G", ["10:00", "10:15"]))
    assert "whether each covers 5 or 15" in refusal(mapped, m=HEADER + readings("G", times(60)))
    assert "read as 15-minute data: G" in mapped.load(m=HEADER + readings("G", times(15, last=60)))
    assert "five-minute data, with gaps: G" in mapped.load(m=HEADER + readings("G", ["00:05", "00:15", "00:30"]))


def test_the_mapping_can_give_the_minutes(mapped):
    mapped.load(m=HEADER + readings("Q", ["10:00"], "300,0"))
    assert metered() == {"S1": dict.fromkeys(["25 09:50", "25 09:55", "25 10:00"], Decimal("0.1"))}
    assert "Q is a 15-minute meter" in refusal(mapped, m=HEADER + readings("Q", ["10:05"]))


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("midnight", ["2026-06-25,24:00", "2026-06-26,00:00"])
def test_midnight_ends_the_day(mapped, midnight, order):
    rows = ["G,2026-06-25,23:55,1,0", f"G,{midnight},1000,0", "G,2026-06-26,00:05,1,0"]
    mapped.load(m=HEADER + "\n".join(rows[::order]))
    assert metered()["N1"]["26 00:00"] == Decimal("0.98")


def test_midnight_after_the_rest_of_its_date_ends_that_date(mapped):
    day = ["23:50", "23:55", "00:00"]
    assert "end of its own date" in mapped.load(m=HEADER + readings("G", day) + readings("G", day, day=26))
    assert list(metered()["N1"]) == ["25 23:50", "25 23:55", "26 00:00", "26 23:50", "26 23:55", "27 00:00"]


def test_under_the_hourly_rules_readings_add_up_into_hours(mapped):
    mapped.load(rules=HOURLY_RULES, m=HEADER + readings("Q", times(15, last=60)) + readings("G", times(5, last=60)))
    assert metered() == {"S1": {"25 01:00": Decimal("0.4")}, "N1": {"25 01:00": Decimal("1.176")}}
    assert "S1 has only 45 minutes" in refusal(mapped, m=HEADER + readings("Q", times(15, last=45)))


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        (readings("X", ["00:05"]), 'line 2: SEIL "X" is not registered'),
        (readings("Q", times(15), day=26), "line 2: meter Q is mapped to no resource on 2026-06-26"),
        (readings("G", ["00:05"], "5,"), "line 2: KWH_REC is empty"),
        (readings("G", ["00:05"], "-5,0"), "must not be negative"),
        (readings("G", ["00:05"]) + readings("G", ["00:05"], "1,0"), "line 3: G at 2026-06-25 00:05 already has"),
        (readings("G", times(5, 0, 23 * 60 + 55)), "line 2: the readings of meter G begin at 00:00"),
    ],
    ids=["unknown", "lapsed", "empty", "negative", "twice", "starts"],
)
def test_faults(mapped, rows, fault):
    assert fault in refusal(mapped, m=HEADER + rows)


def test_readings_and_a_plain_file_must_agree(mapped):
    plain = "interval_end,resource,mwh\n2026-06-25 00:05,N1,0.1\n"
    assert "already has another value" in refusal(mapped, plain=plain, m=HEADER + readings("G", ["00:05"]))


def test_mappings_are_checked(mapped):
    assert "overlaps Q on S1" in refusal(mapped, m=MAPPINGS + "Q,N1,delivered,,,2026-06-25,\n")
    assert "loss_factor" in refusal(mapped, m=MAPPINGS + "Z,N1,delivered,0.02,,,\n")
    assert "minutes" in refusal(mapped, m=MAPPINGS + "Z,N1,delivered,,10,,\n")


def test_the_registration_clerk_keeps_the_mappings(mapped, client):
    client.force_login(user_in("Registration clerk"))
    assert "Meter mappings" in client.get("/admin/").text
    for page in ("meter/add/", "metermapping/", "metermapping/add/"):
        assert client.get(f"/admin/registry/{page}").status_code == 200
