"""Every route, with every role."""

import re

import pytest
from django.core.management import call_command
from django.urls import resolve, reverse
from rest_framework.test import APIClient

from office.api.urls import urlpatterns

CLERK, ANALYST, APPROVER, AUDITOR, MEMBER = ROLES = (
    "Registration clerk",
    "Settlement analyst",
    "Approver",
    "Auditor",
    "Member",
)
NO_ROLE = "none"
STAFF = {CLERK, ANALYST, APPROVER, AUDITOR}
KNOWN = {*STAFF, MEMBER}
ANYONE = {*KNOWN, NO_ROLE}

EDITORS = {
    CLERK: "participants direct-member-changes nodes zones resources registrations contracts network-lines links "
    "vat-statuses bank-accounts withholding-statuses member-categories contingencies contingency-lines",
    ANALYST: "parameters claims manual-adjustments holidays payments securities required-securities flow-backs filings "
    "earned-interest line-ratings link-ratings",
}
WHO_MAY = {
    f"{method} {kind}-{route}": STAFF if method == "get" else {editor}
    for editor, kinds in EDITORS.items()
    for kind in kinds.split()
    for route, methods in {"list": "get post", "detail": "get put patch delete", "history": "get"}.items()
    for method in methods.split()
} | {
    "put bank-accounts-detail": {CLERK, APPROVER},
    "patch bank-accounts-detail": {CLERK, APPROVER},
    "put claims-detail": {ANALYST, APPROVER},
    "patch claims-detail": {ANALYST, APPROVER},
    "post resources-transfer": {CLERK},
    "post resources-move-transfer": {CLERK},
    "post resources-undo-transfer": {CLERK},
    "post resources-correct-code": {CLERK},
    "post participants-correct-code": {CLERK},
    "post token": ANYONE,
    "delete token": ANYONE,
    "get api-root": ANYONE,
    "get schema": ANYONE,
    "get docs": ANYONE,
    "post uploads-list": {CLERK, ANALYST, MEMBER},
    "get submissions-list": STAFF,
    "get submissions-detail": STAFF,
    "get submissions-original": STAFF,
    "post submissions-withdraw": {CLERK, ANALYST},
    "get claims-decisions": STAFF,
    "get changes-list": STAFF,
    "get changes-detail": STAFF,
    "get missing-data-list": STAFF,
    "get offers-list": {MEMBER},
    "get declarations-list": KNOWN,
    "get declarations-detail": KNOWN,
    "get declarations-file": KNOWN,
    "post declarations-confirm": {MEMBER},
    "post declarations-reject": {MEMBER},
    "post declarations-withdraw": {MEMBER},
    "get tasks-list": KNOWN,
    "get tasks-detail": KNOWN,
    "get tasks-file": KNOWN,
    "post tasks-confirm": KNOWN,  # and then it depends on the task
    "post tasks-cancel": KNOWN,
    "post tasks-retry": KNOWN,
    "get runs-list": STAFF,
    "post runs-list": {ANALYST},
    "get runs-detail": STAFF,
    "get runs-compare": STAFF,
    "post what-ifs-list": {ANALYST},
    **{f"get what-ifs-{route}": STAFF for route in ("list", "detail", "amounts", "prices")},
    "get dispatch-runs-list": STAFF,
    "get dispatch-runs-detail": STAFF,
    "get tables-list": KNOWN,
    "get tables-detail": KNOWN,
    "get explanations-list": KNOWN,
    "get issues-list": KNOWN,
    "post issues-list": {ANALYST},
    "get issues-detail": KNOWN,
    "post issues-zip": STAFF,
    "get approvals-list": STAFF,
    "get approvals-detail": STAFF,
    "post approvals-approve": {APPROVER},
    "post approvals-reject": {APPROVER},
    **{f"get resettlements-{route}": STAFF for route in ("list", "detail", "csv")},
    **{f"post resettlements-{route}": {ANALYST} for route in ("list", "ask")},
    **{f"post resettlements-{route}": {APPROVER} for route in ("approve", "reject")},
    "post resettlements-zip": STAFF,
    **{f"get covering-summaries-{route}": KNOWN for route in ("pdf", "xlsx")},
    "get statements-list": KNOWN,
    "get statements-detail": KNOWN,
    "get statements-pdf": KNOWN,
    "get statements-xlsx": KNOWN,
    "get statements-standing": KNOWN,
    **{f"get queries-{route}": KNOWN for route in ("list", "detail", "file")},
    **{f"post queries-{route}": {ANALYST, MEMBER} for route in ("list", "reply", "withdraw")},
    **{f"post queries-{route}": {ANALYST} for route in ("decide", "reopen", "link", "unlink")},
    "post reconciliations-list": KNOWN,
    "get accounts-detail": KNOWN,
    "get accounts-default-notice": KNOWN,
    "get margin-calls-list": KNOWN,
    "get margin-calls-detail": KNOWN,
    **{f"get accepted-findings-{route}": STAFF for route in ("list", "detail")},
    "post accepted-findings-list": {ANALYST},
    "delete accepted-findings-detail": {ANALYST},
    **{f"get meter-estimates-{route}": STAFF for route in ("list", "detail", "csv")},
    **{f"post meter-estimates-{route}": {APPROVER} for route in ("approve", "reject")},
    "post meter-estimates-list": {ANALYST},
    "post reapplied-mappings-list": {ANALYST},
    "get payouts-list": STAFF,
    "post payouts-list": {ANALYST},
    "get payouts-detail": STAFF,
    "get payouts-pdf": STAFF,
    "get payouts-xlsx": STAFF,
    "post pass-throughs-list": {ANALYST, MEMBER},
    **{f"get report-versions-{route}": STAFF for route in ("list", "detail", "pdf", "xlsx")},
    "get payouts-csv": STAFF,
    "post interest-entries-list": {ANALYST},
    "post default-notices-list": {ANALYST},
    **{f"get default-notices-{route}": KNOWN for route in ("list", "detail", "pdf")},
    "post payouts-approve": {APPROVER},
    "post payouts-reject": {APPROVER},
    "get reports-pdf": STAFF,
    "get reports-xlsx": STAFF,
    "get published-reports-list": KNOWN,
    "post published-reports-list": {ANALYST},
    "get published-reports-detail": KNOWN,
    "get published-reports-pdf": KNOWN,
    "get published-reports-xlsx": KNOWN,
    "post audit-packs-list": STAFF,
    **{f"get bank-lines-{route}": STAFF for route in ("list", "detail", "suggestions")},
    **{f"post bank-lines-{route}": {ANALYST} for route in ("record", "link", "set-aside", "reopen")},
}
SAMPLES = {"pk": "9" * 30, "number": "9" * 30, "code": "NOTHING", "table": "lines", "subject": "2026-06"}


def routes():
    """Each method of each route, and an address for it."""
    for pattern in urlpatterns:
        view = pattern.callback
        url = reverse(f"api:{pattern.name}", kwargs={key: SAMPLES[key] for key in pattern.pattern.regex.groupindex})
        for method in ("get", "post", "put", "patch", "delete"):
            if method in view.actions if hasattr(view, "actions") else hasattr(view.cls, method):
                yield f"{method} {pattern.name}", method, url


def test_the_table_names_every_route():
    assert {name for name, _, _ in routes()} == set(WHO_MAY)


def test_a_trailing_slash_makes_no_difference():
    for name, _, url in routes():
        assert resolve(url).url_name == resolve(url.rstrip("/") + "/").url_name == name.split()[1]


@pytest.mark.parametrize("role", [*ROLES, NO_ROLE])
def test_who_may(registered, caller, role):
    someone = caller(role, "NORTH") if role == MEMBER else caller(AUDITOR if role == NO_ROLE else role)
    if role == NO_ROLE:
        someone.user.groups.clear()
    for name, method, url in sorted(routes(), key=lambda route: route[0] == "delete token"):
        status = getattr(someone.client, method)(url).status_code
        assert status in ((200, 204, 400, 404) if role in WHO_MAY[name] else (403,)), name


def test_every_route_needs_a_login(db):
    for name, method, url in [*routes(), ("unknown", "get", "/api/v1/nothing")]:
        assert getattr(APIClient(), method)(url).status_code == 401, name


def test_no_address_gives_a_server_error(registered, analyst, caller):
    member = caller(MEMBER, "NORTH")
    listed = {url: name for name, _, url in routes() if name.startswith("get") and name.endswith("-list")}
    for url, name in listed.items():
        client = (analyst if ANALYST in WHO_MAY[name] else member).client
        filters = getattr(resolve(url).func.cls, "filterset_class", None)
        names = [*(filters.base_filters if filters else ()), "search", "limit", "span", "interval", "resource", "day"]
        for value in ("\0", "9" * 18, "9" * 5000, "0001-01-01T00:05+23:00", "9999-12-31", "'\""):
            assert client.get(url, dict.fromkeys(names, value)).status_code in (200, 400), (url, value)
    for path, status in {"participants/a%00": 400, f"runs/{'9' * 5000}": 404, "runs?page=x": 404, "no": 404}.items():
        assert analyst.get(path, status)["detail"]


@pytest.mark.parametrize("body", ["[]", "null", "{", "[" * 100_000, '{"stage": "\\ud800", "span": 1e999}'], ids=len)
def test_no_body_gives_a_server_error(analyst, body):
    for path in ("runs", "issues", "claims", "published-reports", "audit-packs"):
        assert analyst.client.post(f"/api/v1/{path}", body, content_type="application/json").status_code == 400


def test_the_schema_is_valid(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", file=tmp_path / "schema.yml")


def test_the_docs_page_works_from_a_session_and_needs_no_other_host(client, analyst):
    assert client.get("/api/v1/docs", headers={"Accept": "text/html"})["Location"].startswith("/admin/login/")
    client.force_login(analyst.user)
    assert not re.search("https?://", client.get("/api/v1/docs").text)
    assert client.get("/api/v1/runs").status_code == 200
