import pytest

from office.models import Declaration
from tests.conftest import user_in
from tests.office.web.test_work import upload
from tests.wesm.importing.kinds.forms import HOURLY_RULES, mwh, refusal, stored, times
from wesm.marketdata.models import BcqSeries

HEADER = "Selling MTN,Billing ID,Reference MTN,Date,BCQ,Buyer MTN\n"
HOURLY, FIVE = f"Interval,Hourly\n{HEADER}", f"Interval,5mins\n{HEADER}"
AN_HOUR = "".join(f"N1,CITY,,2026-06-25 {time},0.5,\n" for time in times(5, last=60))


def bcqs():
    return stored(BcqSeries, "quantity")


def test_an_hour_is_split_into_twelve_with_the_remainder_in_the_last(registered):
    registered.load(bcq=HOURLY + "n1,city,,2026-06-26 00:00,20,\n")
    ends = [*(f"25 {time}" for time in times(5, 23 * 60 + 5, 23 * 60 + 55)), "26 00:00"]
    assert bcqs() == {"N1 C1 N1": dict(zip(ends, mwh(*["1.666666666"] * 11, "1.666666674"), strict=True))}


def test_five_minutes_stay_whole_and_the_buyer_may_be_an_indirect_members(registered):
    registered.load(bcq=f"INTERVAL, 5 Mins,,,,\n\n{HEADER}N1,CITY,S1,2026-06-25 01:00,7,M1\n")
    assert bcqs() == {"N1 M1 S1": {"25 01:00": 7}}


def test_under_the_hourly_rules_an_hour_stays_whole_and_five_minutes_add_up(registered):
    registered.load(rules=HOURLY_RULES, hourly=HOURLY + "S1,CITY,,2026-06-25 01:00,20,\n", five=FIVE + AN_HOUR * 2)
    assert bcqs() == {"S1 C1 S1": {"25 01:00": 20}, "N1 C1 N1": {"25 01:00": 6}}
    assert "only 55 minutes of the hour to 2026-06-25 01:00" in refusal(registered, f=FIVE + AN_HOUR.partition("\n")[2])


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (HEADER + AN_HOUR, 'line 1: a BCQ upload needs one line "Interval,Hourly"'),
        (f"Interval,Daily\n{HEADER}{AN_HOUR}", 'the Interval "Daily" above the header is neither'),
        (HOURLY + "N1,CITY,,2026-06-25 01:05,1,", "line 3: 2026-06-25 01:05 is not the end of an hour"),
        (HOURLY + "N1,SOUTH,,2026-06-25 01:00,1,", "line 3: Buyer MTN is empty, and SOUTH has no customer resources"),
        (HOURLY + "N1,MILL,,2026-06-25 01:00,1,C1", "line 3: Buyer MTN C1 does not belong to MILL"),
        (HOURLY + "C1,CITY,,2026-06-25 01:00,1,", "line 3: C1 is both the seller and the buyer"),
        (HOURLY + "N1,CITY,,2026-06-25 01:00,1,\nN1,CITY,,2026-06-25 01:00,2,C1", "line 4: N1 C1 at"),
    ],
)
def test_faults(registered, text, fault):
    assert fault in refusal(registered, bcq=text)


def test_an_empty_buyer_follows_the_registration_of_the_day(registered):
    registered.load(
        resources="resource,participant,kind,region,valid_from\nC2,CITY,customer,LUZON,2026-06-26\n",
        bcq=HOURLY + "N1,CITY,,2026-06-26 00:00,12,\n",
    )
    assert "CITY has 2 customer resources" in refusal(registered, bcq=HOURLY + "N1,CITY,,2026-06-26 01:00,12,\n")


def test_an_upload_and_a_plain_file_must_agree(registered):
    plain, hour = "interval_end,seller,buyer,mwh\n2026-06-25 00:30,N1,C1,1\n", HOURLY + "N1,CITY,,2026-06-25 01:00,"
    assert "already has another value" in refusal(registered, plain=plain, upload=f"{hour}24,")
    registered.load(plain=plain, upload=f"{hour}12,")
    assert list(bcqs()["N1 C1 N1"].values()) == [1] * 12


def test_a_member_uploads_its_own_and_the_buyer_confirms(registered, client):
    client.force_login(user_in("Member", "NORTH"))
    assert "S1 is not one of your resources" in upload(client, HOURLY + "S1,CITY,,2026-06-25 01:00,24,\n")
    upload(client, HOURLY + "N1,CITY,,2026-06-25 01:00,24,\n", confirm=True)
    assert bcqs() == {}
    client.force_login(user_in("Member", "CITY"))
    client.post(f"/office/declarations/{Declaration.objects.get().pk}/decide/", {"decision": "confirmed"})
    assert list(bcqs()["N1 C1 N1"].values()) == [2] * 12
