"""Sending through real mail servers on loopback, which need TLS or a login, refuse an address, or hang."""

import email
import email.policy
import shutil
import socket
import ssl
import subprocess
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult
from django.utils import timezone

from office.mail import outbox
from office.models import Mail
from tests.conftest import run_queued_tasks, user_in
from tests.office.test_mail import configure
from tests.servers import skip_if_missing

pytestmark = pytest.mark.filterwarnings("ignore:Requiring AUTH", "ignore:Session.login_data")


class Inbox:
    def __init__(self):
        self.received = []

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        envelope.rcpt_tos.append(address)
        return {"gone": "550 5.1.1 No such user", "full": "452 4.2.2 Mailbox full"}.get(address[:4], "250 OK")

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.received.append(envelope)
        return "250 OK"


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mail")
    request = "req -x509 -nodes -newkey rsa:2048 -subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1"
    command = [skip_if_missing(shutil.which("openssl"), "openssl"), *request.split(), "-keyout", "key", "-out", "crt"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "crt", folder / "key")
    return folder / "crt", context


@contextmanager
def serving(settings, start="smtp://", **options):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = Controller(inbox := Inbox(), "127.0.0.1", port, **options)
    configure(settings, {"EMAIL_URL": f"{start}127.0.0.1:{port}"}, Path())
    server.start()
    try:
        yield inbox.received
    finally:
        server.stop()


def post(*names):
    users = [user_in("Auditor", name=name) for name in names]
    outbox.queue_mail([(outbox.Message("test", "₱9 is due", "Parañaque owes ₱9.", ("web:query", 1)), users)])
    run_queued_tasks()
    return users


def try_again():
    outbox.retry_mails(Mail.objects.all(), timezone.now())
    run_queued_tasks()


def log_in(server, session, envelope, mechanism, given):
    return AuthResult(success=(given.login, given.password) == (b"desk", b"p@ss"), handled=False)


@pytest.mark.parametrize("scheme", ["smtp+tls", "smtp+ssl"])
def test_mail_goes_over_tls_with_a_login_as_7_bit_text(db, settings, certificate, monkeypatch, scheme):
    path, context = certificate
    secure = {"tls_context": context, "require_starttls": True} if scheme == "smtp+tls" else {"ssl_context": context}
    options = {"authenticator": log_in, "auth_required": True, "auth_require_tls": scheme == "smtp+tls", **secure}
    with serving(settings, f"{scheme}://desk:wrong@", **options) as received:
        post("ana")
        assert Mail.objects.get().failure.startswith("No secure connection could be made: self")
        monkeypatch.setenv("SSL_CERT_FILE", str(path))
        try_again()
        assert Mail.objects.get().failure.startswith("The server refused the login in EMAIL_URL: 535")
        settings.EMAIL_HOST_PASSWORD = "p@ss"
        try_again()
    (envelope,) = received
    message = email.message_from_bytes(envelope.content, policy=email.policy.default)
    assert envelope.content.isascii()
    assert (message["Subject"], message["Auto-Submitted"]) == ("₱9 is due", "auto-generated")
    assert message.get_content().startswith("Parañaque owes ₱9.")


def test_a_refused_address_is_tried_once_and_again_only_as_corrected(db, settings):
    with serving(settings) as received:
        gone, *_ = post("gone", "full", "ana")
        failures = {x.address[:4]: (x.failure, bool(x.next_attempt)) for x in outbox.failed_mails()}
        assert failures == {
            "gone": ("The server refused the address: 550 5.1.1 No such user", False),
            "full": ("The server refused the address: 452 4.2.2 Mailbox full", True),
        }
        gone.email = "found@example.org"
        gone.save()
        outbox.retry_mails(Mail.objects.all(), timezone.now())
        assert outbox.failed_mails().count() == 2  # until they have gone
        run_queued_tasks()
    assert [each.rcpt_tos for each in received] == [["ana@example.org"], ["found@example.org"]]


def test_a_mail_that_goes_twice_has_one_message_id(db, settings):
    with serving(settings) as received:
        post("ana", "ben")
        Mail.objects.filter(address="ana@example.org").update(sent_at=None)  # as if its worker had died just then
        try_again()
    first, other, again = (email.message_from_bytes(each.content)["Message-ID"] for each in received)
    assert first == again != other


def test_a_server_that_hangs_holds_the_worker_once(db, settings):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        configure(settings, {"EMAIL_URL": f"smtp://127.0.0.1:{silent.getsockname()[1]}"}, Path())
        settings.EMAIL_TIMEOUT = 0.2
        post("ana", "ben")
    assert sorted(Mail.objects.values_list("failure", flat=True)) == [
        "",
        "The server did not answer within 0.2 seconds.",
    ]


def test_mail_that_no_worker_takes_shows_on_home(db, admin_client):
    outbox.queue_private_mail(user_in("Auditor"), "Your link", "A made-up secret")
    assert "could not be sent" not in admin_client.get("/admin/").text
    Mail.objects.update(next_attempt=timezone.now() - timedelta(hours=1))
    assert "1 mail could not be sent" in admin_client.get("/admin/").text


def test_private_text_is_on_no_page_and_is_erased_once_sent(db, admin_client, mailoutbox):
    outbox.queue_private_mail(user_in("Auditor"), "Your link", "A made-up secret")
    assert "made-up secret" not in admin_client.get(f"/admin/operations/mail/{Mail.objects.get().pk}/change/").text
    run_queued_tasks()
    assert (mailoutbox[0].body, Mail.objects.get().private_text) == ("A made-up secret", "")
