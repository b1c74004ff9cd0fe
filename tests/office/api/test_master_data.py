import pytest

pytestmark = pytest.mark.usefixtures("registered")


def test_a_record_has_its_history(clerk):
    made = clerk.post("participants", 201, code="A/B.1", name="Ab", billed_through="city", why="Joined")
    assert made["billed_through"] == "CITY"
    assert clerk.patch("participants/a/b.1/", name="Abe")["name"] == "Abe"
    history = clerk.get("participants/A/B.1/history")
    assert [(each["who"], each["why"]) for each in history] == [("clerk", "Joined"), ("clerk", "")]
    assert history[1]["changes"] == [["name", "Ab", "Abe"]]
    clerk.delete("participants/A/B.1?why=Left")
    clerk.get("participants/A/B.1", 404)


def test_what_was_read_can_be_put_back(clerk):
    registration = clerk.get("registrations?resource=n1")["results"][0]
    changed = clerk.call("put", f"registrations/{registration['id']}", 200, registration | {"max_mw": "10.5"})
    assert changed == registration | {"max_mw": "10.5000"}


def test_search_filters_and_pages(clerk):
    assert clerk.column("participants?search=power&limit=2&page=2", "code") == ["SOUTH"]
    assert clerk.column("participants?billed_through=CITY", "code") == ["MILL"]
    assert clerk.column("registrations?kind=generator&on=2026-06-01", "resource") == ["N1", "S1"]
    assert "on" in clerk.get("registrations?on=2026-02-30", 400)


@pytest.mark.parametrize(
    ("path", "data", "cause"),
    [
        ("participants", {"code": "north", "name": "N"}, "This code is already taken."),
        ("participants", {"code": "X", "name": "X", "billed_through": "MILL"}, "MILL is not a direct member."),
        ("participants", {"code": "X", "name": "X", "billed_through": "NO"}, 'Nothing has the code "NO".'),
        ("participants", {"code": "X", "name": "X", "billed_through": "\0"}, "Null characters"),
        ("contracts", {"seller": "N1", "buyer": "N1"}, "must differ"),
        ("registrations", {"resource": "N1", "participant": "CITY", "kind": "generator", "region": "LUZON"}, "overlap"),
    ],
)
def test_a_refusal_gives_its_cause(clerk, path, data, cause):
    assert cause in str(clerk.post(path, 400, **data))


def test_odd_values_are_refused(analyst):
    claim = {"code": "X", "resource": "N1", "ground": "must-run"}
    for time in ("0001-01-01T00:00", "9999-12-31T23:55-12:00", "2026-06-25T10:01"):
        analyst.post("claims", 400, **claim, first_interval=time, last_interval=time)
    for statement in (10**40, "\0", [], {"a": 1}):
        analyst.post("payments", 400, statement=statement, paid_on="2026-07-01", amount="1")
    assert "value" in analyst.post("parameters", 400, name="vat_rate", value="much", valid_from="2026-01-01")


def test_a_code_cannot_change_and_what_is_in_use_stays(clerk):
    assert "code" in clerk.patch("participants/NORTH", 400, code="EAST")
    assert clerk.delete("resources/N1", 409)["detail"].startswith("N1 is in use, so it cannot be deleted.")


def test_a_transfer(clerk):
    asked = {"participant": "SOUTH", "first_day": "2026-06-01", "why": "Sold"}
    before, after = clerk.post("resources/N1/transfer", **asked)
    assert (before["valid_to"], after["participant"]) == ("2026-05-31", "SOUTH")
    assert clerk.get(f"registrations/{after['id']}/history")[0]["why"] == "Sold"
    assert "already" in clerk.post("resources/N1/transfer", 400, **asked)["detail"]


def test_a_change_of_direct_member_takes_effect_on_its_day(clerk):
    change = {"participant": "MILL", "reason": "Moved"}
    due = clerk.post("direct-member-changes", 201, **change, billed_through="NORTH", valid_from="2026-01-01")
    later = clerk.post("direct-member-changes", 201, **change, billed_through=None, valid_from="2199-01-01")
    assert (due["applied"], later["applied"]) == (True, False)
    assert clerk.get("participants/MILL")["billed_through"] == "NORTH"
    clerk.delete(f"direct-member-changes/{due['id']}", 409)
    clerk.delete(f"direct-member-changes/{later['id']}")


def test_a_change_to_a_record_that_has_moved_is_refused(clerk):
    def send(method, tag, **data):
        return getattr(clerk.client, method)("/api/v1/zones/Z", data, format="json", headers={"If-Match": tag})

    clerk.post("zones", 201, code="Z", name="First")
    seen = clerk.response["ETag"]
    clerk.get("zones/Z")
    assert clerk.response["ETag"] == seen
    changed = send("patch", seen, name="Second")
    for refused in (send("patch", seen, name="Third"), send("delete", seen)):
        assert refused.status_code == 412
        [line] = refused.json()["moved"]
        assert line.startswith("clerk changed zone Z")
        assert line.endswith("name First → Second")
    assert [send("patch", tag).status_code for tag in ("*", "junk", f"{seen}, W/{changed['ETag']}")] == [200, 412, 200]
    assert send("delete", changed["ETag"]).status_code == 204


def test_a_deleted_record_keeps_its_history(clerk):
    number = clerk.column("registrations?resource=N1", "id")[0]
    assert "End its registrations with a date" in clerk.delete("resources/N1", 409)["detail"]
    for path in (f"registrations/{number}", "resources/n1"):
        clerk.delete(f"{path}?why=Twice")
        last = clerk.get(f"{path}/history")[-1]
        assert (last["what"], last["who"], last["why"]) == ("deleted", "clerk", "Twice")
    clerk.get("resources/NEVER/history", 404)


def test_an_absurd_year_is_refused(clerk):
    number = clerk.column("registrations?resource=N1", "id")[0]
    assert "outside the years" in clerk.patch(f"registrations/{number}", 400, valid_from="0026-06-01")["valid_from"][0]
    refused = clerk.post("resources/N1/transfer", 400, participant="SOUTH", first_day="0026-06-01")
    assert "outside the years" in refused["first_day"][0]


def test_line_breaks_are_stored_as_a_file_gives_them(clerk):
    assert clerk.patch("participants/NORTH", address="1 Ayala\r\nMakati")["address"] == "1 Ayala\nMakati"
