"""Queries on the on-paper month. In its one busy interval C1 takes 60 MWh at 5,300, and M1 38 MWh at 4,100."""

import csv
from datetime import UTC, date, datetime

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from office.models import Mail
from office.workflows.closing.waiting import waiting_for_staff
from settlement.billing.models import ManualAdjustment, Statement
from settlement.queries.models import Query, queries_with_unread_answers
from settlement.reports.audit_queries import write_queries
from tests.conftest import BUSY, MONTH, run_queued_tasks, user_in
from tests.office.api.conftest import Caller
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant

AT_TEN = BUSY.replace(" ", "T")


class Market:
    def __init__(self, wesm):
        wesm("issue", MONTH, "--stage", "preliminary", "--dated", "2026-04-13")
        self.wesm, self.analyst = wesm, Caller(user_in("Settlement analyst"))
        self.city, self.mill, self.south = (Caller(user_in("Member", code)) for code in ("CITY", "MILL", "SOUTH"))
        self.statement = self.latest("CITY")

    def latest(self, code):
        return Statement.objects.filter(participant__code=code).last().number

    def ask(self, who, status=201, **more):
        return who.post("queries", status, **{"statement": self.statement, "text": "Why?"} | more)

    def upheld(self):
        self.ask(self.city)
        self.analyst.post("queries/1/decide", outcome="upheld", text="You are right.")

    def compare(self, who, text, status=200):
        sent = {"period": MONTH, "file": SimpleUploadedFile("ours.csv", text.encode())}
        return who.call("post", "reconciliations", status, sent, "multipart")

    def mends(self):
        return [(each["billed_by"], each["undone"]) for each in self.city.get("queries/1")["mends"]]


@pytest.fixture
def market(month):
    return Market(month)


def browser(caller):
    client = Client()
    client.force_login(caller.user)
    return client


def waiting():
    return [each.what for each in waiting_for_staff() if "uer" in each.what]


def test_a_query_keeps_the_amount_that_was_issued_for_its_subject(market):
    def ours(who, **subject):
        return float(market.ask(who, **subject)["our_figure"])

    # C1: −60 × 5,300, plus its 40 MWh under contract at N1's 3,800. M1: −38 × 4,100.
    assert ours(market.city, charge="gross", span=AT_TEN, resource="c1") == -318_000
    assert ours(market.city, charge="energy", span="2026-03-10") == -166_000 - 155_800
    assert ours(market.city, charge="energy", span="2026-03-11") == 0
    assert ours(market.city, charge="energy", about="CITY") == -166_000
    assert ours(market.mill, charge="energy") == -155_800
    assert market.ask(market.city, charge="manual_adjustment")["our_figure"] is None


def test_a_letter_is_dated_by_its_arrival_and_the_queue_by_what_is_due(market):
    # Queries close five business days after Monday 13 April. Friday 1 May is a holiday.
    late, in_time = (market.ask(market.analyst, received_on=day, text=day) for day in ("2026-04-21", "2026-04-20"))
    assert (in_time["late"], in_time["due_on"], in_time["by_letter"]) == (False, "2026-05-05", True)
    assert (late["late"], late["due_on"], late["overdue"]) == (True, "2026-05-06", True)
    assert market.analyst.column("queries?status=open", "name") == ["Q-000002", "Q-000001"]
    assert waiting() == ["2 queries are open, and the first is due on 5 May 2026."]
    for day in ("2026-04-12", date(datetime.now(UTC).year + 1, 6, 1)):
        assert "must have arrived between" in market.ask(market.analyst, 400, received_on=day)["detail"]
    assert "Only staff" in market.ask(market.city, 400, received_on="2026-04-20")["detail"]
    assert "is not on" in market.ask(market.analyst, 400, participant="SOUTH")["detail"]


def test_members_reach_only_what_is_theirs(market):
    market.ask(market.city), market.ask(market.mill), market.ask(market.south, 400)
    seen = [who.column("queries", "number") for who in (market.city, market.mill, market.south)]
    assert seen == [[1, 2], [2], []]
    market.city.post("queries/2/withdraw", 403, text="Not ours to withdraw.")
    for field, stranger in (("resource", "C1"), ("about", "CITY")):
        real, unreal = (market.ask(market.mill, 400, **{field: code})["detail"] for code in (stranger, "ZZ"))
        assert real.replace(stranger, "ZZ") == unreal
    assert "is outside" in market.ask(market.city, 400, span="2026-04-01")["detail"]


def test_repeats_are_stored_once_and_a_closed_query_takes_nothing(market):
    city = Participant.objects.get(code="CITY")
    assert market.ask(market.city)["number"] == market.ask(market.city, 200)["number"] == 1
    for _ in range(2):
        market.analyst.post("queries/1/reply", text="Looking.")
    for _ in range(2):
        market.analyst.post("queries/1/decide", outcome="rejected", text="The meter is right.")
    other = Caller(user_in("Settlement analyst", name="other"))
    assert "has been rejected" in other.post("queries/1/decide", 400, outcome="upheld", text="Yes.")["detail"]
    assert [each.number for each in queries_with_unread_answers(city)] == [1]
    refused = browser(market.city).post("/office/queries/1/", {"text": "But"}).text
    assert "Raise a new query" in refused
    assert not queries_with_unread_answers(city)
    assert other.post("queries/1/reopen", text="A second look.")["closed_at"] is None
    thread = market.city.post("queries/1/withdraw", text="Never mind.")["messages"]
    assert [each["status"] for each in thread] == ["", "", "rejected", "open", "withdrawn"]
    assert {each["written_by"] for each in thread} == {"member-CITY", "The market operator"}
    subjects = Mail.objects.filter(subject__startswith="Your query").order_by("pk").values_list("subject", flat=True)
    assert list(subjects) == [f"Your query Q-000001 {what}" for what in ("has an answer", "is rejected", "is open")]


def test_a_correction_is_followed_to_its_statement_and_through_its_withdrawal(market):
    market.wesm("issue", MONTH, "--stage", "final")
    market.upheld()
    assert waiting() == ["Query Q-000001 is upheld, but has no remedy."]
    original = Submission.objects.get(file_name__endswith="meter.csv").pk
    assert "already rests on" in market.analyst.post("queries/1/link", 400, submission=original)["detail"]
    market.wesm.load(correction=f"interval_end,resource,mwh\n{BUSY},C1,-59\n")
    correction = Submission.objects.latest("pk").pk
    for _ in range(2):
        market.analyst.post("queries/1/link", submission=correction)
    assert (market.mends(), waiting()) == ([(None, False)], [])
    market.wesm("settle", MONTH)
    theirs = f"interval_end,resource,gross\n{BUSY},C1,-312700\n"
    assert market.compare(market.city, theirs)["differences"][0]["ours"] == "-318000.000000"  # as issued
    market.wesm("issue", MONTH, "--stage", "adjustment")
    assert market.mends() == [(market.latest("CITY"), False)]
    assert market.compare(market.city, theirs)["differences"] == []
    market.analyst.post(f"submissions/{correction}/withdraw", why="The wrong meter.")
    assert (market.mends(), len(waiting())) == ([(market.latest("CITY"), True)], 1)
    shown = browser(market.city).get("/office/queries/1/").text
    assert "taken back since" in shown
    assert "correction.csv" not in shown


def test_a_manual_adjustment_is_followed_to_its_statement_and_into_the_audit_pack(market, tmp_path):
    sent = {"statement": market.statement, "text": "=1+1", "files": [SimpleUploadedFile("log.txt", b"59")]}
    market.city.call("post", "queries", 201, sent, "multipart")
    header = "adjustment,period,participant,amount,counterparty,reason\n"
    market.wesm.load(manual=f"{header}A1,{MONTH},CITY,500,,Query\nA2,{MONTH},SOUTH,1,,Other\n")
    assert "Only what is upheld" in market.analyst.post("queries/1/link", 400, adjustment="A1")["detail"]
    market.analyst.post("queries/1/decide", outcome="partly_upheld", text="Half.")
    assert "for nobody on" in market.analyst.post("queries/1/link", 400, adjustment="A2")["detail"]
    mend = market.analyst.post("queries/1/link", adjustment="a1")["mends"][0]["id"]
    market.wesm("issue", MONTH, "--stage", "preliminary")
    assert market.mends() == [(None, False)]
    market.wesm("issue", MONTH, "--stage", "final")
    assert market.mends() == [(market.latest("CITY"), False)]

    files = {path.name: path for path in write_queries([MONTH], tmp_path)}
    rows = {
        name: list(csv.DictReader(files[f"{name}.csv"].read_text("utf-8-sig").splitlines()))
        for name in ("messages", "mends")
    }
    assert rows["messages"][0]["text"] == "'=1+1"
    assert files[rows["messages"][0]["attachments"]].read_bytes() == b"59"
    assert rows["mends"][0]["billed_by"] == f"S-{market.latest('CITY'):06}"

    ManualAdjustment.objects.filter(code="A1").delete()
    assert market.mends() == [(market.latest("CITY"), True)]
    assert market.analyst.post("queries/1/unlink", mend=mend)["mends"] == []
    market.analyst.post("queries/1/link", otherwise="Paid back by cheque.")
    assert waiting() == []


def test_the_approver_sees_a_query_that_came_after_the_request(market):
    asked = market.analyst.post("issues", 202, period=MONTH, stage="final")
    assert asked["outstanding_queries"] == []
    market.ask(market.mill)
    approver = Caller(user_in("Approver"))
    assert approver.get(f"approvals/{asked['id']}")["outstanding_queries"] == [1]
    assert "It came after approval was asked for." in browser(approver).get(f"/office/approvals/{asked['id']}/").text
    assert "1 open" in browser(approver).get(f"/office/periods/{MONTH}/").text
    approver.post(f"approvals/{asked['id']}/approve")
    assert Query.objects.get().status == "open"


def test_a_calculation_is_compared_with_the_members_own_amounts_only(market):
    def energy(who, *rows):
        found = market.compare(who, "\n".join(["participant,charge,amount", *rows]))["differences"]
        return {row["participant"]: float(row["difference"]) for row in found if row["charge"] == "energy"}

    assert energy(market.city, "CITY,energy,-321799") == {None: 1}
    assert energy(market.city, "CITY,energy,-166000", "MILL,energy,-155802") == {"MILL": -2}
    assert energy(market.mill, "MILL,energy,-155800") == {}
    for text, stranger in ((f"interval_end,resource,amount\n{BUSY},%s,1", "C1"), ("participant,amount\n%s,1", "CITY")):
        real, unreal = (market.compare(market.mill, text % code, 400)["detail"] for code in (stranger, "ZZ"))
        assert real.replace(stranger, "ZZ") == unreal
        assert "\n  ours.csv, line 2: " in real
        assert "is not one of yours" in real


def test_a_difference_by_participant_starts_a_query(market):
    file = SimpleUploadedFile("ours.csv", b"participant,charge,amount\nMILL,energy,-155000.50\n")
    shown = browser(market.mill).post(f"/office/queries/compare/{market.statement}/", {"file": file}).text
    assert "statement=S-000001&amp;about=MILL&amp;charge=energy&amp;their_figure=-155000.5" in shown


def test_an_answer_is_mailed_and_waits_on_home_until_it_is_read(market, client, mailoutbox):
    market.upheld()
    run_queued_tasks()
    [mail] = mailoutbox
    assert (mail.to, mail.subject) == (["member-city@example.org"], "Your query Q-000001 is upheld")
    client.force_login(market.city.user)
    assert "Read the answer to your query Q-000001" in client.get("/admin/").text
    market.city.get("queries/1")
    assert "Nothing waits for you." in client.get("/admin/").text


def test_the_command_names_open_queries(market):
    market.ask(market.city)
    assert "to be decided or remedied: Q-000001." in market.wesm("issue", MONTH, "--stage", "final", "--dry-run")
