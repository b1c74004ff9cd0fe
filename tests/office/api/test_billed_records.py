"""Routes that change what an issued period rests on."""

import pytest

from tests.conftest import MONTH


@pytest.mark.usefixtures("month_with_preliminary")
def test_a_route_goes_ahead_and_names_the_issued_period(month, clerk):
    path = f"registrations/{clerk.column('registrations?resource=N1', 'id')[0]}"
    assert clerk.patch(path, valid_to="2026-12-31")["warnings"] == []
    assert "Wesm-Warning" not in clerk.response
    assert MONTH in clerk.patch(path, valid_to="2026-03-01")["warnings"][0]
    clerk.post("resources/S1/transfer", participant="NORTH", first_day="2026-03-01")
    assert MONTH in clerk.response["Wesm-Warning"]
    clerk.delete(path)
    assert MONTH in clerk.response["Wesm-Warning"]
