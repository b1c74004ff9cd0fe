"""The work that pages do, without a browser."""

from datetime import date, datetime, timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from django_q.models import OrmQ

from office.models import Declaration, Task, Timetable
from office.workflows.housekeeping import Housekeeper
from settlement.runs.models import Run
from tests.conftest import run_queued_tasks, user_in
from wesm.core.calendar import PHILIPPINE_TIME, Span
from wesm.marketdata.missing_data import MissingCounts, missing_by_resource
from wesm.registry.models import DirectMemberChange, Participant, Registration, Resource

AT_TEN, TEN = "2026-06-25T10:00", "2026-06-25 10:00"


def upload(client, text, confirm=False):
    url = client.post(
        "/office/upload/", {"sent": [SimpleUploadedFile("mine.csv", text.encode())], "why": "Asked for"}
    ).url
    run_queued_tasks()
    if confirm:
        client.post(f"{url}steer/", {"step": "confirm"})
        run_queued_tasks()
    return client.get(url).text


def test_a_preview_shows_what_changes_and_what_looks_wrong_and_loads_nothing(on_paper, client):
    client.force_login(user_in("Settlement analyst"))
    page = upload(client, f"interval_end,resource,mwh\n{TEN},N1,75000\n{TEN},C1,60\n")
    for expected in (f"N1 at {TEN}: metered 75 → 75,000", "kWh and not MWh: N1", "withdrawal is negative: C1"):
        assert expected in page
    assert "meter shows: S1" in upload(client, f"interval_end,seller,buyer,mwh\n{TEN},S1,C1,26\n")
    on_paper("settle", AT_TEN)
    assert on_paper.column("lines", AT_TEN, "mwh", "resource")["N1"] == "75.000000000"


def test_a_role_loads_only_its_own_kinds_and_the_history_says_why(on_paper, client):
    client.force_login(user_in("Registration clerk"))
    assert "meter data, which your role may not load" in upload(client, f"interval_end,resource,mwh\n{TEN},N1,7\n")
    upload(client, "participant,name\nNORTH,Hilaga\n", confirm=True)
    history = client.get(f"/admin/registry/participant/{Participant.objects.get(code='NORTH').pk}/history/").text
    assert all(each in history for each in ("North Power → Hilaga", "Asked for", ">clerk<"))


@pytest.mark.parametrize("label", ["participant", "registration", "contract", "parameter"])
def test_an_export_loads_again_and_changes_nothing(on_paper, admin_client, label):
    path = on_paper.folder / "exported.csv"
    path.write_bytes(admin_client.get(f"/office/export/registry.{label}.csv").getvalue())
    assert on_paper("load", path).endswith("all of it is loaded already.\n")
    assert b',"=' not in path.read_bytes()


def test_a_members_bcq_counts_once_the_buyer_confirms_it(on_paper, client):
    def sold():
        on_paper("settle", AT_TEN)
        return on_paper.column("contracts", AT_TEN, "mwh", "seller")

    client.force_login(user_in("Member", "SOUTH"))
    assert "seller N1 is not one of your resources" in upload(client, f"interval_end,seller,buyer,mwh\n{TEN},N1,C1,1\n")
    assert "resource N1 is not one of your resources" in upload(
        client, "interval_end,resource,product,mw,price\n,N1,energy,1,1\n"
    )
    assert "The files are loaded" in upload(
        client, "interval_end,resource,product,mw,price\n,S1,energy,1,1\n", confirm=True
    )
    upload(client, f"interval_end,seller,buyer,mwh\n{TEN},S1,C1,5\n", confirm=True)
    assert sold().keys() == {"N1"}
    client.force_login(user_in("Member", "CITY"))
    client.post(f"/office/declarations/{Declaration.objects.get().pk}/decide/", {"decision": "confirmed"})
    assert sold()["S1"] == "5.000000000"


def test_a_failed_task_says_why_and_a_cancelled_one_can_be_retried(on_paper, admin_client):
    url = admin_client.post("/office/start/", {"span": "2026-06-25T10:05", "settle": "on"}).url
    run_queued_tasks()
    assert "10:05: no price for C1, M1, N1, S1" in admin_client.get(url).text
    url = admin_client.post("/office/start/", {"span": AT_TEN, "settle": "on"}).url
    for step, status, runs in (("cancel", "cancelled", 0), ("retry", "done", 1)):
        admin_client.post(f"{url}steer/", {"step": step})
        run_queued_tasks()
        assert (Task.objects.first().status, Run.objects.filter(status="finished").count()) == (status, runs)


def test_dispatch_is_followed_by_settlement(wesm, admin_client):
    wesm.load(
        participants="participant,name\nP,P\n",
        nodes="node,region\nA,LUZON\n",
        resources="resource,participant,kind,region,node\nG,P,generator,LUZON,A\nL,P,customer,LUZON,A\n",
        offers="interval_end,resource,product,mw,price\n,G,energy,100,1234\n",
        forecasts="interval_end,resource,forecast_mw\n,L,120\n",
    )
    admin_client.post("/office/start/", {"span": AT_TEN, "dispatch": "on", "settle": "on", "estimate_meters": "on"})
    run_queued_tasks()
    task = Task.objects.get()
    assert (task.status, task.settlement_run.status) == ("done", "finished")
    assert "falls short of load by 20 MW" in admin_client.get(f"/office/dispatch-runs/{task.dispatch_run_id}/").text


def test_a_timetable_starts_once_and_work_that_was_dropped_is_queued_again(on_paper):
    now = datetime(2026, 6, 25, 9, 52, tzinfo=PHILIPPINE_TIME)
    Timetable.objects.create(name="Live", every=5, covers="next-interval", next_start=now - timedelta(minutes=17))
    Housekeeper().run_once(now)
    OrmQ.objects.all().delete()
    Housekeeper().run_once(now)
    run_queued_tasks()
    assert list(Task.objects.values_list("title", "status")) == [(f"Settle {AT_TEN}", "done")]
    assert Timetable.objects.get().next_start == now + timedelta(minutes=3)


def test_a_transfer_leaves_earlier_days_with_their_owner(registered, admin_client):
    form = {"participant": Participant.objects.get(code="SOUTH").pk, "first_day": "2026-07-01", "why": "Sold"}
    admin_client.post(f"/office/transfer/{Resource.objects.get(code='N1').pk}/", form)
    assert list(
        Registration.objects.filter(resource__code="N1").values_list("participant__code", "valid_from", "valid_to")
    ) == [
        ("NORTH", None, date(2026, 6, 30)),
        ("SOUTH", date(2026, 7, 1), None),
    ]


def test_a_change_of_direct_member_waits_for_its_day(registered):
    mill, north = (Participant.objects.get(code=code) for code in ("MILL", "NORTH"))
    now = timezone.localtime()
    DirectMemberChange.objects.create(participant=mill, billed_through=north, valid_from=now.date() + timedelta(days=1))
    for days, direct in ((0, "CITY"), (1, "NORTH")):
        Housekeeper().run_once(now + timedelta(days=days))
        assert Participant.objects.get(code="MILL").billed_through.code == direct


def test_the_map_counts_what_is_missing_and_excuses_an_intervention(on_paper):
    on_paper.load(stop="region,first_interval,last_interval\nLUZON,2026-06-25 00:05,2026-06-25 01:00\n")
    assert missing_by_resource(Span.parse("2026-06-25"))["N1"] == {
        date(2026, 6, 25): MissingCounts(prices=275, meter=287)
    }


def test_signing_in_locks_after_five_wrong_passwords(db, client):
    user_in("Auditor")
    tries = [client.post("/admin/login/", {"username": "auditor", "password": each}) for each in [*"12345", "auditor"]]
    assert [each.status_code for each in tries] == [200] * 4 + [429] * 2
