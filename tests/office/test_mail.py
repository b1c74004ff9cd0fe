import socket
from datetime import date, timedelta
from pathlib import Path

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from office.mail.reminders import queue_reminders
from office.models import Mail
from office.workflows.closing.issuing import ISSUES, request_issue
from office.workflows.housekeeping import Housekeeper
from settlement.billing.models import Issue
from tests.conftest import MONTH, run_queued_tasks, user_in
from wesm.core.environment import mail_settings
from wesm.core.errors import WesmError


def configure(settings, environment, folder):
    for name, value in mail_settings(environment, folder).items():
        setattr(settings, name, value)


def sent_mail(mailoutbox):
    run_queued_tasks()
    found = sorted((each.to[0].partition("@")[0], each.subject) for each in mailoutbox)
    mailoutbox.clear()
    return found


def test_a_member_is_told_of_its_own_statement_alone(month, mailoutbox):
    for code in ("CITY", "MILL"):
        user_in("Member", code)
    gone = user_in("Member", "NORTH")
    gone.is_active = False
    gone.save()
    month("issue", MONTH, "--stage", "final", "--dated", "2026-04-13", "--due", "2026-04-24")
    run_queued_tasks()
    [mail] = mailoutbox
    assert (mail.to, mail.subject) == (["member-city@example.org"], "Your final statement for 2026-03: S-000001")
    assert "₱289,082.34, payable by Parañaque Power & Light <Metro>. It is due on 24 Apr 2026." in mail.body
    assert "http://127.0.0.1:8000/office/statements/1/" in mail.body


def test_approvers_are_told_what_waits_and_the_asker_of_a_rejection(month, mailoutbox):
    analyst, approver = user_in("Settlement analyst"), user_in("Approver")
    asked = request_issue(MONTH, "final", analyst, timezone.now())
    assert sent_mail(mailoutbox) == [("approver", "To approve: Final statements of 2026-03")]
    ISSUES.reject(asked, approver, timezone.now(), "Not yet")
    assert sent_mail(mailoutbox) == [("analyst", "Rejected: Final statements of 2026-03")]


def test_an_overdue_amount_and_a_margin_call_are_told_once(month, mailoutbox):
    month("issue", MONTH, "--stage", "final", "--dated", "2026-04-13", "--due", "2026-04-24")
    user_in("Member", "CITY"), user_in("Member", "NORTH")
    queue_reminders(date(2026, 4, 24))  # it has all that day to pay
    assert sent_mail(mailoutbox) == []
    month.load(securities="security,participant,kind,amount,valid_from\nB,CITY,bond,5,2026-01-01\n")
    for expected in (["Margin call", "S-000001 is"], []):
        Housekeeper().run_once(timezone.now())
        assert [(who, subject[:11]) for who, subject in sent_mail(mailoutbox)] == [
            ("member-city", each) for each in expected
        ]


def test_with_no_server_mail_is_written_to_a_folder(month, settings, tmp_path):
    configure(settings, {}, tmp_path / "mail")
    user_in("Member", "SOUTH")
    month("issue", MONTH, "--stage", "preliminary")
    run_queued_tasks()
    [written] = (tmp_path / "mail").iterdir()
    assert "Subject: Your preliminary statement for 2026-03: S-000003" in written.read_text()


def test_a_failed_mail_undoes_nothing_and_is_sent_once_the_server_is_back(month, settings, admin_client):
    received = []

    class Inbox:
        async def handle_DATA(self, server, session, envelope):  # noqa: N802
            received.append(envelope.rcpt_tos)
            return "250 OK"

    with socket.socket() as unanswered:  # bound, so that nothing else can be listening there
        unanswered.bind(("127.0.0.1", 0))
        port = unanswered.getsockname()[1]
        configure(settings, {"EMAIL_URL": f"smtp://127.0.0.1:{port}"}, Path())
        user_in("Member", "CITY")
        month("issue", MONTH, "--stage", "preliminary")
        run_queued_tasks()
    mail = Mail.objects.get()
    assert (Issue.objects.count(), mail.sent_at, "refused" in mail.failure) == (1, None, True)
    assert "1 mail could not be sent" in admin_client.get("/admin/").text
    server = Controller(Inbox(), "127.0.0.1", port)
    server.start()
    try:
        for waited in (0, 2, 2):
            Mail.objects.filter(sent_at=None).update(next_attempt=mail.next_attempt - timedelta(minutes=waited))
            Housekeeper().run_once(timezone.now())
            run_queued_tasks()
            assert received == [["member-city@example.org"]] * bool(waited)
    finally:
        server.stop()


def test_the_address_of_a_mail_server():
    found = mail_settings({"EMAIL_URL": "smtp+tls://desk:p%40ss@mail.example.org"}, Path())
    assert [found[f"EMAIL_{name}"] for name in ("PORT", "USE_TLS", "HOST_PASSWORD")] == [587, True, "p@ss"]
    for wrong in ("mail.example.org", "smtp://", "smtp://host:port", "https://host"):
        with pytest.raises(WesmError, match="Write EMAIL_URL as"):
            mail_settings({"EMAIL_URL": wrong}, Path())
