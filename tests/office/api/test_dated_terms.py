import pytest

pytestmark = pytest.mark.usefixtures("registered")


def test_a_clerk_dates_a_vat_status(clerk):
    status = {"participant": "north", "vat": "zero-rated", "valid_from": "2026-07-01"}
    clerk.post("vat-statuses", 201, **status)
    assert "from this day already" in str(clerk.post("vat-statuses", 400, **status))
    assert clerk.column("vat-statuses?participant=NORTH", "vat") == ["zero-rated"]


def test_a_change_of_direct_member_names_its_author_and_refuses_a_conflict(clerk):
    clerk.post("direct-member-changes", 201, participant="MILL", valid_from="2026-01-01", reason="Left")
    last = clerk.get("participants/MILL/history")[-1]
    assert (last["who"], last["why"]) == ("clerk", "Left")
    joining = {"valid_from": "2199-01-01", "reason": "Joins"}
    clerk.post("direct-member-changes", 201, participant="MILL", billed_through="NORTH", **joining)
    refused = clerk.post("direct-member-changes", 400, participant="NORTH", billed_through="SOUTH", **joining)
    assert "NORTH must stay direct" in str(refused)


def test_a_company_is_deregistered_once_it_owns_nothing(clerk):
    assert "owns S1" in str(clerk.patch("participants/SOUTH", 400, valid_to="2026-06-30"))
    clerk.post("resources/S1/transfer", participant="NORTH", first_day="2026-07-01", why="Sold")
    assert clerk.patch("participants/SOUTH", valid_to="2026-06-30")["valid_to"] == "2026-06-30"


def test_a_contract_is_renewed(clerk):
    pair = {"seller": "N1", "buyer": "C1"}
    clerk.post("contracts", 201, **pair, valid_to="2026-06-30")
    assert "overlap" in str(clerk.post("contracts", 400, **pair, valid_from="2026-06-30"))
    clerk.post("contracts", 201, **pair, valid_from="2026-07-01")


def test_a_parameters_only_value_stays(analyst):
    (number,) = analyst.column("parameters?name=vat_rate", "id")
    assert "needs a value on every day" in analyst.delete(f"parameters/{number}", 400)["detail"]
    analyst.get(f"parameters/{number}")


def test_a_percentage_is_converted_to_the_parameters_unit(analyst):
    assert analyst.post("parameters", 201, name="vat_rate", value="10%", valid_from="2026-07-01")["value"] == "0.1"
