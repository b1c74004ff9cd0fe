"""Taking a loaded file back."""

import pghistory
import pytest

from office.workflows.closing.period_status import known_periods
from tests.conftest import BUSY, MONTH, user_in
from wesm.core.errors import WesmError
from wesm.marketdata.models import Submission, Withdrawal
from wesm.registry.models import Participant, Registration, Resource

TEN = "2026-06-25 10:00"


def meter(at=TEN, **mwh):
    return "interval_end,resource,mwh\n" + "".join(f"{at},{code},{value}\n" for code, value in mwh.items())


def in_force(wesm):
    return {code: float(mwh) for code, mwh in wesm.column("meter", TEN, "mwh", "resource").items()}


def withdraw(wesm, name):
    return wesm("withdraw", f"{name}.csv", "--why", "Wrong file")


def test_what_it_replaced_counts_again_and_what_only_it_gave_is_missing(registered):
    registered.load(first=meter(N1=60, S1=41))
    registered.load(wrong=meter(N1=40, S1=60, C1=-50, M1=-7))
    registered.load(later=meter(S1=40, C1=-50))
    said = withdraw(registered, "wrong")
    assert in_force(registered) == {"N1": 60, "S1": 40, "C1": -50}
    assert "1 value back to an earlier value; 1 value with no value left; 1 value unchanged" in said
    assert Withdrawal.objects.values_list("submission__file_name", "why").get() == ("wrong.csv", "Wrong file")
    with pytest.raises(WesmError, match=r"wrong.csv .* was withdrawn already"):
        withdraw(registered, "wrong")


def test_a_repeat_keeps_its_files_place_and_goes_with_that_file(registered):
    for name, values in {"a": {"N1": 1}, "b": {"N1": 1, "S1": 2}, "c": {"N1": 3}}.items():
        registered.load(**{name: meter(**values)})
    for name, left in {"a": {"N1": 3, "S1": 2}, "c": {"N1": 1, "S1": 2}, "b": {}}.items():
        withdraw(registered, name)
        assert in_force(registered) == left


def test_a_repeat_outlives_its_source_after_its_code_is_corrected(registered):
    registered.load(first=meter(N1=10))
    registered.load(second=meter(N1=10, S1=5))
    resource = Resource.objects.get(code="N1")
    resource.code = "X1"
    resource.save()
    withdraw(registered, "first")
    assert in_force(registered) == {"X1": 10, "S1": 5}


def test_a_row_that_two_files_of_one_load_share_outlives_either(registered):
    registered.load(a=meter(N1=1, C1=-5), b=meter(N1=1, S1=2))
    withdraw(registered, "a")
    assert in_force(registered) == {"N1": 1, "S1": 2}


def test_a_false_period_goes_and_the_file_can_be_loaded_again(registered):
    registered.load(wrong=meter("2026-09-01 10:00", N1=1))
    assert "Dry run" in registered("withdraw", "wrong.csv", "--dry-run")
    assert known_periods() == ["2026-09"]
    with pytest.raises(WesmError, match="Say why"):
        registered("withdraw", "wrong.csv")
    withdraw(registered, "wrong")
    assert known_periods() == []
    assert "1 new" in registered.load(wrong=meter("2026-09-01 10:00", N1=1))
    registered.load(wrong=meter("2026-09-01 10:00", N1=2))
    with pytest.raises(WesmError, match=r"Several submissions are called wrong.csv"):
        withdraw(registered, "wrong")


def test_a_file_of_records_is_undone_but_for_what_someone_has_set_since(registered):
    registered.load(wrong="participant,name,tin\nNORTH,Wrong,111\nNEW,New,\n")
    with pghistory.context(who="a colleague"):
        Participant.objects.filter(code="NORTH").update(tin="222")
    assert "participant NORTH: name Wrong → North Power" in withdraw(registered, "wrong")
    assert Participant.objects.values_list("name", "tin").get(code="NORTH") == ("North Power", "222")
    assert not Participant.objects.filter(code="NEW").exists()


def test_a_transfer_by_file_is_undone(registered):
    header = "resource,participant,kind,region,valid_from,valid_to\n"
    registered.load(sold=f"{header}N1,NORTH,generator,LUZON,,2026-05-31\nN1,SOUTH,generator,LUZON,2026-06-01,\n")
    withdraw(registered, "sold")
    assert Registration.objects.values_list("participant__code", "valid_to").get(resource__code="N1") == ("NORTH", None)


def test_records_that_something_has_built_on_stay(registered):
    registered.load(readings=meter(N1=1))
    with pytest.raises(WesmError, match=r"resource N1: N1 is in use.* meter data, such as that of readings.csv"):
        withdraw(registered, "resources")
    assert (Registration.objects.count(), Withdrawal.objects.count()) == (4, 0)


class TestInAnIssuedPeriod:
    @pytest.fixture
    def wrong(self, month):
        month("issue", MONTH, "--stage", "final")
        said = month("load", *month.write(wrong=meter(BUSY, N1=25, S1=75)), "--why", "From the field")
        assert f"Warning: This reaches {MONTH}, for which statements have been issued." in said
        # 50 MWh at 3,800, and 50 at 5,200.
        assert "2026-03-10, in period 2026-03; its corrections move 100 MWh and about ₱450,000.00" in said
        return Submission.objects.get(file_name="wrong.csv")

    def test_the_page_previews_and_confirms_only_what_was_seen(self, month, wrong, client):
        client.force_login(user_in("Settlement analyst"))
        address = f"/office/submissions/{wrong.pk}/withdraw/"
        preview = client.get(address)
        assert all(each in preview.text for each in ("2 values back to an earlier value", f"This reaches {MONTH}"))
        seen = preview.text.partition('name="version" value="')[2][:64]
        month.load(later=meter(BUSY, N1=74))
        again = client.post(address, {"why": "Swapped", "version": seen})
        assert "the data has changed since you looked" in again.text
        assert not Withdrawal.objects.exists()
        seen = again.text.partition('name="version" value="')[2][:64]
        page = client.post(address, {"why": "Swapped", "version": seen}, follow=True).text
        assert all(each in page for each in ("Withdrawn by analyst", "Swapped", "From the field", "2026-03-10"))

    def test_the_route_does_too_and_the_bill_is_as_it_was(self, month, wrong, admin_client):
        address = f"/api/v1/submissions/{wrong.pk}"
        done = admin_client.post(f"{address}/withdraw", {"why": "Swapped"}, content_type="application/json").json()
        assert done["issued_periods"] == [MONTH]
        assert admin_client.get(address).json()["withdrawal"]["why"] == "Swapped"
        with pytest.raises(WesmError, match="nothing to adjust"):
            month("issue", MONTH, "--stage", "adjustment")
