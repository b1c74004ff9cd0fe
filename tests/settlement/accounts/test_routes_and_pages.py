"""Collecting through the API and the pages."""

import io
from datetime import date

from settlement.accounts.models import Payout
from settlement.billing.models import Issue, IssueRequest
from tests.conftest import MONTH, pdf_text, user_in
from tests.office.api.conftest import Caller


def test_a_payout_through_the_api_ends_in_a_remittance_list(short):
    analyst, approver = Caller(user_in("Settlement analyst")), Caller(user_in("Approver"))
    first, second = (f"payouts/{analyst.post('payouts', 201)['id']}" for _ in range(2))
    assert "replaced already" in approver.post(f"{first}/approve", 400)["detail"]
    analyst.get(f"{second}/pdf", 400)
    assert approver.post(f"{second}/approve")["status"] == "approved"
    assert "NORTH North Power No bank account is on record S-000002 2026-03 103,916.05" in pdf_text(
        io.BytesIO(analyst.get(f"{second}/pdf"))
    )


def test_a_member_reads_its_own_account_alone(short):
    city = Caller(user_in("Member", "CITY"))
    account = city.get("accounts/city?day=2026-04-30")
    assert [each["balance"] for each in account["movements"]] == ["-289082.34", "-100000.00", "-100150.00"]
    [days] = city.get("statements/1/standing?day=2026-04-30")["interest_days"]
    assert (days["days"], days["percent"], days["interest"]) == (6, "9.0000", "-150.000000")
    assert city.get("accounts/CITY/default-notice?day=2026-04-30").startswith(b"%PDF")
    assert city.column("tables/balances?span=2026-04-30", "participant") == ["CITY"]
    for path in ("accounts/NORTH", "accounts/NORTH/default-notice", "statements/2/standing"):
        city.get(path, 404)


def test_terms_and_a_payout_pass_through_their_approvals_on_the_pages(month, client):
    analyst, approver = user_in("Settlement analyst"), user_in("Approver")
    client.force_login(analyst)
    terms = {"dated": "2026-04-13", "due": "2026-04-24", "instalments": 2}
    client.post(f"/office/periods/{MONTH}/issue/?stage=final", terms)
    client.force_login(approver)
    client.post(f"/office/approvals/{IssueRequest.objects.get().pk}/approve/")
    assert Issue.objects.values_list("dated", "due_days").get() == (
        date(2026, 4, 13),
        [date(2026, 4, 24), date(2026, 5, 25)],  # 24 May is a Sunday
    )
    month.load(paid="statement,paid_on,amount\n1,2026-04-24,-289082.34\n")
    client.force_login(analyst)
    page = client.post("/office/payouts/ask/").url
    client.force_login(approver)
    assert "288,882.34" in client.get(page).text
    client.post(f"{page}approve/")
    assert Payout.objects.get().status == "approved"
