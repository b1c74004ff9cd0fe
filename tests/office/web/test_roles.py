"""Every route of the browser, with every role."""

import re

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import get_resolver, resolve, reverse
from django.utils import timezone
from django.utils.html import escape

from dispatch.models.runs import DispatchRun
from office.access import Access
from office.models import Declaration
from office.workflows import payouts
from office.workflows.closing.issuing import request_issue
from office.workflows.closing.publishing import publish_report
from office.workflows.documents import queue_statements_zip
from office.workflows.metering.estimates import request_estimates
from office.workflows.queries import raise_query
from office.workflows.tasks import confirm_task
from office.workflows.uploads import queue_upload
from settlement.accounts.models import BankLine, DefaultNotice
from settlement.billing.models import Issue, Resettlement
from settlement.metering.models import AcceptedFinding
from settlement.queries.models import Attachment
from settlement.runs.models import Run, WhatIf
from tests.conftest import BUSY, MONTH, run_queued_tasks, user_in
from wesm.core.calendar import Span
from wesm.marketdata.models import Submission
from wesm.registry.models import Meter, Participant, Resource

STAFF = {"clerk", "analyst", "approver", "auditor"}
MEMBERS = {"CITY", "MILL", "NORTH", "SOUTH"}
EVERYONE = STAFF | MEMBERS | {"no role"}


@pytest.fixture
def users(month, django_user_model):
    month.load(
        rate="parameter,value,valid_from\nwithholding_percent,2,2026-01-01",
        agent="participant,withholding_agent,withholding_exempt,valid_from\nCITY,yes,no,2026-01-01",
    )
    roles = ("Registration clerk", "Settlement analyst", "Approver", "Auditor")
    users = {user.username: user for user in map(user_in, roles)} | {code: user_in("Member", code) for code in MEMBERS}
    users["NORTH"].groups.add(Group.objects.get(name="Member administrator"))
    return users | {"no role": django_user_model.objects.create(username="nobody")}


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def routes(month, users):
    """For each URL: its method, and who may use it."""
    now = timezone.now()
    month("issue", MONTH, "--stage", "final", "--dated", "2026-04-13")
    month.load(paid="statement,paid_on,amount\n1,2026-04-20,-1000\n")
    paid_out = payouts.request_payout(users["analyst"], now)
    payouts.PAYOUTS.approve(paid_out, users["approver"], now)
    holder = Participant.objects.get(code="CITY").pk
    issue, report = Issue.objects.get(), publish_report(MONTH, who="test", when=now)[0]
    month.load(correction=f"interval_end,resource,mwh\n{BUSY},S1,26\n")
    month("settle", MONTH)
    month("resettle", MONTH, "--why", "Made-up order", "--issue")
    ordered = Resettlement.objects.get().pk
    month.load(correction=f"interval_end,resource,mwh\n{BUSY},S1,27\n")
    month("settle", MONTH)
    run, unissued = issue.run_id, Run.objects.latest("pk").pk
    asked = request_issue(MONTH, "adjustment", users["analyst"], now).pk
    file = SimpleUploadedFile("bcq.csv", f"interval_end,seller,buyer,mwh\n{BUSY},N1,M1,1\n".encode())
    upload, zipped = (
        queue_upload(Access(users["NORTH"]), [file], "", now),
        queue_statements_zip(issue, users["auditor"], now),
    )
    run_queued_tasks()
    confirm_task(upload)
    run_queued_tasks()
    declared, city = Declaration.objects.get().pk, issue.statements.get(participant__code="CITY").number
    dispatched = DispatchRun.objects.create(first_interval=9, last_interval=9, started_at=now, status="failed").pk
    mill, m1, busy = Participant.objects.get(code="MILL").pk, Resource.objects.get(code="M1").pk, Span.parse(BUSY).first
    month.load(bank="date,description,amount\n2026-05-04,Service charge,-50\n")
    banked = BankLine.objects.get().pk
    asking = {"statement": city, "text": "Why?", "files": [SimpleUploadedFile("reading.txt", b"38")]}
    query, attached = raise_query(Access(users["MILL"]), asking, now)[0].pk, Attachment.objects.get().pk
    month("what-if", BUSY, *month.write(tried=f"interval_end,resource,mwh\n{BUSY},M1,-39\n"))
    tried = WhatIf.objects.get().pk
    quarter = f"{issue.dated.year}-Q{(issue.dated.month + 2) // 3}"
    notice = DefaultNotice.objects.create(
        participant_id=holder, day="2026-05-01", amount=1, pdf=b"%PDF", sent_at=timezone.now()
    )
    estimated = request_estimates(Span.parse(BUSY), Resource(m1, "M1"), True, "Why", users["analyst"], now)[0].pk
    accepted = AcceptedFinding.objects.create(resource_id=m1, day="2026-03-10", name="spike").pk
    meter = Meter.objects.create(code="M").pk
    colleague = user_in("Member", "NORTH", "colleague").pk
    reading = {
        f"meter-findings/ meter-findings/{m1}/2026-03-10/ meter-estimates/ meters/{meter}/reapply/": STAFF,
        f"meter-estimates/{estimated}/ meter-estimates/{estimated}.csv": STAFF,
        f"what-ifs/ what-ifs/{tried}/ what-ifs/{tried}.csv runs/{tried}/2026-03/{mill}/": STAFF,
        "what-ifs/ask/": {"analyst"},
        f"queries/{query}/ queries/{query}/files/{attached}/ queries/compare/{city}/": STAFF | {"CITY", "MILL"},
        "queries/": STAFF | MEMBERS,
        "queries/new/": MEMBERS | {"analyst"},
        f"bank/ bank/{banked}/ books/ books/reconciliation.pdf payouts/{paid_out.pk}.csv": STAFF,
        f"notices/{notice.pk}.pdf": STAFF | {"CITY"},
        (
            "periods/ periods/2026-03/ periods/2026-03/missing/ export/registry.participant.csv reports/2026-03.pdf "
            "reports/2026.xlsx in-force/ changes/"
        ): STAFF,
        f"runs/{run}/ runs/{run}/inputs/ runs/{run}/compare/?against={unissued} dispatch-runs/{dispatched}/": STAFF,
        f"issues/{issue.pk}/ approvals/{asked}/ tasks/{zipped.pk}/ tasks/{zipped.pk}/file/": STAFF,
        f"runs/{unissued}/2026-03/{mill}/ runs/{unissued}/lines/{m1}/{busy}/": STAFF,
        " ".join(
            f"statements/{city}{rest}"
            for rest in ("/", ".pdf", "/energy/", "/vat/", "/energy/2026-03-10/", "/allocations.csv")
        ): STAFF | {"CITY"},
        " ".join(f"runs/{run}/2026-03/{mill}/{rest}" for rest in ("", "energy/", "energy/2026-03-10/")): STAFF
        | {"CITY", "MILL"},
        f"statements/S-{city:06}/ statements/{city}/pass-through/ withholding/{quarter}/{holder}.pdf": STAFF | {"CITY"},
        f"reports/versions/{report.version_id}.pdf": STAFF,
        f"runs/{run}/lines/{m1}/{busy}/": STAFF | {"CITY", "MILL"},
        f"declarations/{declared}/ declarations/{declared}.csv": STAFF | {"CITY", "MILL", "NORTH"},
        f"reports/published/{report.pk}.pdf": STAFF | MEMBERS,
        f"tasks/{upload.pk}/": STAFF | {"NORTH"},
        f"accounts/{holder}/ accounts/{holder}/notice.pdf credit/{holder}/ statements/{city}/interest/": STAFF
        | {"CITY"},
        f"payouts/ payouts/{paid_out.pk}/ payouts/{paid_out.pk}.pdf accounts/journal.csv?span={MONTH}": STAFF,
        f"resettlements/{ordered}/": STAFF | {"CITY", "NORTH", "SOUTH"},
        "resettlements/": STAFF | MEMBERS,
        f"resettlements/{ordered}.csv": STAFF,
        f"resettlements/{ordered}/{holder}.pdf": STAFF | {"CITY"},
        "accounts/ credit/ withholding/": STAFF | MEMBERS,
        "offers/ meter/ meter/2026-03.csv bcqs/ bcqs/2026-03.csv": MEMBERS,
        "results/ results/schedules.csv?day=2026-03-10": STAFF | MEMBERS,
        "estimates/ estimates/2026-03.csv": MEMBERS,
        "upload/": MEMBERS | {"clerk", "analyst"},
        f"transfer/{m1}/ transfer/{m1}/2026-03-01/date/ transfer/{m1}/2026-03-01/undo/": {"clerk"},
        f"start/ submissions/{Submission.objects.get(holds='BCQs').pk}/withdraw/": {"analyst"},
        "reports/ declarations/ token/ second-factor/ templates/offers.csv": EVERYONE,
        "users/": {"NORTH"},
    }
    acting = {
        f"meter-findings/{m1}/2026-03-10/spike/ meter-findings/reopen/{accepted}/ meter-estimates/ask/": {"analyst"},
        f"meter-estimates/{estimated}/approve/ meter-estimates/{estimated}/reject/": {"approver"},
        f"queries/{query}/link/ queries/{query}/unlink/": {"analyst"},
        " ".join(f"bank/{banked}/{step}/" for step in ("record", "link", "set-aside", "reopen")): {"analyst"},
        "periods/2026-03/issue/ reports/2026-03/publish/ payouts/ask/": {"analyst"},
        f"statements/{city}/pass-through/record/": {"analyst", "CITY"},
        f"books/interest/ accounts/{holder}/notice/": {"analyst"},
        f"approvals/{asked}/approve/ approvals/{asked}/reject/": {"approver"},
        f"payouts/{paid_out.pk}/approve/ payouts/{paid_out.pk}/reject/": {"approver"},
        f"resettlements/start/ resettlements/{ordered}/ask/": {"analyst"},
        f"resettlements/{ordered}/approve/ resettlements/{ordered}/reject/": {"approver"},
        f"resettlements/{ordered}/zip/": STAFF,
        f"tasks/{upload.pk}/steer/": {"NORTH"},
        f"users/invite/ users/{colleague}/invite/ users/{colleague}/deactivate/": {"NORTH"},
        "token/1/withdraw/": EVERYONE,
        f"declarations/{declared}/decide/": {"CITY", "MILL"},
        f"issues/{issue.pk}/zip/ reports/audit-pack/": STAFF,
    }
    return {
        f"/office/{url}": (method, who)
        for method, table in (("get", reading), ("post", acting))
        for urls, who in table.items()
        for url in urls.split()
    }


def test_every_page_with_every_role(month, users):
    expected = routes(month, users)
    patterns = get_resolver().namespace_dict["web"][1].url_patterns
    views = {each.callback for pattern in patterns for each in getattr(pattern, "url_patterns", [pattern])}
    assert {resolve(url.partition("?")[0]).func for url in expected} == views
    clients = {name: signed_in(user) for name, user in users.items()}
    for url, (method, who) in expected.items():
        statuses = {}
        for name, client in clients.items():
            with transaction.atomic():
                statuses[name] = getattr(client, method)(
                    url, {"decision": "confirmed"} if method == "post" else None
                ).status_code
                transaction.set_rollback(True)
        assert {name for name, status in statuses.items() if status in (200, 302)} == who, url
        assert set(statuses.values()) <= ({200, 302, 403, 404} if method == "get" else {302, 403, 404}), url
        assert getattr(Client(), method)(url).url.startswith("/admin/login/")


@pytest.mark.usefixtures("month_with_final")
def test_every_admin_page_with_every_role(month, users):
    clients = {name: signed_in(user) for name, user in users.items() if name in (*STAFF, "CITY")}
    adding = {name: set() for name in clients}
    for model in admin.site._registry:
        route, record = f"admin:{model._meta.app_label}_{model._meta.model_name}", model.objects.first()
        urls = [
            reverse(f"{route}_changelist"),
            *(reverse(f"{route}_{page}", args=[record.pk]) for page in ("change", "history") if record),
        ]
        readers = {"auditor"} if model._meta.app_label in ("auth", "axes", "signin") else STAFF
        for url in urls:
            assert {name for name, client in clients.items() if client.get(url).status_code != 403} == readers, url
        for name, client in clients.items():
            if client.get(reverse(f"{route}_add")).status_code != 403:
                adding[name].add(model._meta.model_name)
        for page in (
            ("change", "delete") if record and not getattr(admin.site._registry[model], "detail_route", None) else ()
        ):
            assert (
                clients["auditor"].post(reverse(f"{route}_{page}", args=[record.pk]), {"post": "yes"}).status_code
                == 403
            )
    assert adding["auditor"] == adding["approver"] == adding["CITY"] == set()
    assert ("participant" in adding["clerk"], "claim" in adding["analyst"], adding["clerk"] & adding["analyst"]) == (
        True,
        True,
        set(),
    )
    lookup = "/admin/autocomplete/?app_label=registry&model_name=registration&field_name=participant"
    assert clients["CITY"].get(lookup).status_code == 403


def test_no_page_that_a_member_can_reach_names_a_stranger(month, users):
    routes(month, users)
    client, waiting, seen = signed_in(users["SOUTH"]), ["/admin/"], set()
    while waiting:
        url = waiting.pop()
        if (shape := re.sub(r"\d+", "", url)) not in seen and not url.endswith(".xlsx"):
            seen.add(shape)
            response = client.get(url, follow=True)
            assert response.status_code == 200, url
            if not response.streaming:
                shown = re.sub(r'(?s)name="csrfmiddlewaretoken" value="\w+"', "", response.text)
                if "withholding" in url:  # a seller's worksheet names its own buyer
                    shown = shown.replace(escape(Participant.objects.get(code="CITY").name), "")
                assert not re.search(r"NORTH|North Power|Parañaque|MILL|\b[NCM]1\b|submission", shown), url
                waiting += re.findall(r'href="(/office/[^"]*)"', response.text)
    assert "/office/runs//lines///" in seen


def test_list_pages_make_as_many_queries_with_more_rows(month, admin_client):
    def counts():
        found = {}
        urls = [
            reverse(f"admin:{each._meta.app_label}_{each._meta.model_name}_changelist") for each in admin.site._registry
        ]
        for url in (*urls, "/office/periods/", "/office/periods/2026-03/missing/", "/office/declarations/"):
            with CaptureQueriesContext(connection) as queries:
                assert admin_client.get(url).status_code == 200
            found[url] = len(queries)
        return found

    month("issue", MONTH, "--stage", "preliminary")
    counts()  # fills the caches
    before = counts()
    month("issue", MONTH, "--stage", "final")
    many = range(12)
    month.load(
        participants="participant,name,billed_through\n" + "".join(f"P{n},Name,CITY\n" for n in many),
        resources="resource,participant,kind,region,zone\n" + "".join(f"R{n},P{n},customer,LUZON,Z{n}\n" for n in many),
        contracts="seller,buyer,title\n" + "".join(f"N1,R{n},\n" for n in many),
        payments="statement,paid_on,amount\n" + "".join(f"{5 + n % 2},2026-05-{n + 10},1\n" for n in many),
        manual="adjustment,period,participant,amount,counterparty,reason\n"
        + "".join(f"A{n},{MONTH},P{n},1,CITY,x\n" for n in many),
    )
    assert counts() == before
