"""What-ifs in the browser and through the API."""

import html
import re

from django.core.files.uploadedfile import SimpleUploadedFile

from office.models import Task
from settlement.runs.models import WhatIf
from tests.conftest import run_queued_tasks, user_in
from tests.office.api.conftest import Caller

AT_TEN = "2026-06-25T10:00"
MORE = "interval_end,resource,mwh\n2026-06-25 10:00,M1,-40\n"


def sent(**texts):
    return [SimpleUploadedFile(f"{name}.csv", text.encode()) for name, text in texts.items()]


def test_asking_through_the_api(on_paper):
    analyst, member = Caller(user_in("Settlement analyst")), Caller(user_in("Member", "MILL"))
    analyst.call("post", "what-ifs", 202, {"span": AT_TEN, "files": sent(more=MORE)}, "multipart")
    task = analyst._polled()
    assert task["status"] == "done"
    number = task["outcome"]["what_if"]
    assert analyst.column("what-ifs", "name") == ["more.csv"]
    assert analyst.get(f"what-ifs/{number}")["status"] == "finished"
    amounts = {(row["participant"], row["charge"]): row for row in analyst.get(f"what-ifs/{number}/amounts")["amounts"]}
    assert [amounts["MILL", "energy"][name] for name in ("change", "metered_quantity")] == ["-8200.00", "-8200.000000"]
    prices = analyst.get(f"what-ifs/{number}/prices?day=2026-06-25")["prices"]
    assert {row["generator_weighted_after"] for row in prices} == {"4150.0000"}  # (900 × 3,800 + 300 × 5,200) ÷ 1,200
    analyst.get(f"what-ifs/{number}/prices?day=2026-06-24", 400)

    assert analyst.column("runs", "id") == []
    assert "more.csv" not in analyst.column("submissions", "file_name")
    analyst.post("runs", 400, span=AT_TEN, purpose="what-if")
    assert member.client.get(f"/api/v1/tables/lines?span={AT_TEN}&run={number}").status_code in (403, 404)
    assert member.column("tasks", "id") == []


def test_asking_in_the_browser_and_following_every_link(on_paper, client):
    client.force_login(user_in("Settlement analyst"))
    files = sent(
        owner="participant,name\nN,Newcomer\n",
        plant="resource,participant,kind,region\nX1,N,generator,LUZON\n",
        price="interval_end,resource,price,schedule_mw,flag\n2026-06-25 10:00,X1,4000,12,OK\n",
        energy="interval_end,resource,mwh\n2026-06-25 10:00,X1,1\n",
    )
    task = client.post("/office/what-ifs/ask/", {"span": AT_TEN, "sent": files, "name": "<b>New</b>"}).url
    run_queued_tasks()
    number = WhatIf.objects.get().pk
    assert f"/office/what-ifs/{number}/" in client.get(task).text
    page = client.get(f"/office/what-ifs/{number}/").text
    assert "4,000.00" in page
    assert "<b>New</b>" not in page

    seen, waiting = set(), [f"/office/what-ifs/{number}/"]
    while waiting:
        if (link := waiting.pop()) not in seen:
            seen.add(link)
            response = client.get(link)
            assert response.status_code == 200, link
            own = rf'href="(/(?:office/what-ifs|office/runs/{number}\b|admin/marketdata/submission/\d+/change)[^"]*)"'
            waiting += map(html.unescape, re.findall(own, response.getvalue().decode()))
    assert any("/lines/-" in link for link in seen)
    assert "plant.csv" not in client.get("/admin/marketdata/submission/").text
    assert f"/admin/runs/run/{number}/" not in client.get("/admin/runs/run/").text
    assert f"Run {number}" not in client.get("/office/periods/2026-06/").text


def test_a_faulty_file_fails_its_task(on_paper, client):
    client.force_login(user_in("Settlement analyst"))
    task = client.post("/office/what-ifs/ask/", {"span": AT_TEN, "sent": sent(wrong=MORE.replace("M1", "NOBODY"))}).url
    run_queued_tasks()
    assert Task.objects.get().status == "failed"
    assert all(words in client.get(task).text for words in ("NOBODY", "Ask again with corrected files"))
