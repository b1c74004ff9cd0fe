"""A day that is partly dispatched, and a statement's number as it is printed."""

from django.core.files.uploadedfile import SimpleUploadedFile

DAY = "2026-06-25"


def test_a_partly_dispatched_day_gives_its_rows_so_far_and_its_gaps(two_nodes, wesm, analyst, caller):
    for span in (f"{DAY}T00:05..{DAY}T00:10", f"{DAY}T10:00"):
        wesm("dispatch", span)
    ends, path = [f"{DAY} {time}" for time in ("00:05", "00:10", "10:00")], f"tables/schedules?span={DAY}"
    refusal = analyst.get(path, 400)["detail"]
    page = analyst.get(f"{path}&partial=true")
    assert page["warnings"] == [each["text"] for each in page["findings"]] == [refusal]
    assert all(time in refusal for time in ("00:15", "09:55", "10:05"))
    assert [row["interval_end"] for row in page["results"]] == sorted(ends * 3)
    assert [row for rows in analyst.pages(f"{path}&partial=true&limit=2") for row in rows] == page["results"]

    member = caller("Member", "P")
    assert member.column(f"{path}&partial=true", "resource") == ["CHEAP"] * 3
    assert member.column(f"{path}&partial=true&resource=DEAR", "resource") == []
    member.get(f"tables/offer-stack?span={DAY}&partial=true&resource=DEAR", 403)
    assert analyst.get(f"tables/nodal-prices?span={DAY}T10:00&partial=true")["warnings"] == []
    nothing = analyst.get("tables/nodal-prices?span=2026-06-26&partial=true&node=A")
    assert (nothing["results"], nothing["next"], len(nothing["warnings"])) == ([], None, 1)


def test_a_statement_is_named_as_printed_in_paths_bodies_filters_and_searches(month_paid_short, analyst, caller):
    city = caller("Member", "CITY")
    assert city.get("statements/S-000001")["amount"] == "-289082.34"
    assert city.get("statements/s-1/standing") == city.get("statements/1/standing")
    assert city.get("statements/S-000001/pdf").startswith(b"%PDF")
    city.get("statements/S-000002", 404)

    paid = analyst.post("payments", 201, statement="S-000001", paid_on="2026-04-27", amount="-5", reference="B2")
    assert paid["statement"] == 1
    assert city.post("queries", 201, statement="S-000001", text="Why?")["statement"] == 1
    ours = SimpleUploadedFile("ours.csv", b"participant,charge,amount\nCITY,energy,1\n")
    assert city.call("post", "reconciliations", 200, {"statement": "S-000001", "file": ours}, "multipart")["compared"]
    for route, numbers in {"payments": [1, 1], "queries": [1]}.items():
        for parameter in ("statement", "search"):
            assert analyst.column(f"{route}?{parameter}=S-000001", "statement") == numbers
            assert analyst.column(f"{route}?{parameter}=S-000002", "statement") == []
        analyst.get(f"{route}?statement=S-one", 400)
    for table in ("statements?span=2026-03", "journal?span=2026-04-13"):
        plain, printed = (analyst.get(f"tables/{table}&statement={each}")["results"] for each in ("1", "S-000001"))
        assert plain == printed != []
