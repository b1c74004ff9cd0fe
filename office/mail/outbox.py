"""The outbox. A mail is stored with its cause and sent by a task, so a failure to send can undo nothing."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import uuid4

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone

from office.mail.sending import Failure, send
from office.models import Mail
from settlement.accounts.models import DefaultNotice
from wesm.database.locks import Lock, try_lock
from wesm.jobs.queue import Job

MAX_ATTEMPTS = 14  # over about three days
MAX_RETRY_DELAY = timedelta(hours=12)
OVERDUE, GIVEN_UP_SHOWN = timedelta(minutes=30), timedelta(days=14)
HIDDEN_TEXT = "Only its recipient may read this mail."


@dataclass(frozen=True)
class Message:
    cause: str  # an address gets one mail for each cause
    subject: str
    text: str
    page: tuple[str, int]  # the route where it is dealt with, and its argument
    notice: DefaultNotice | None = None  # to attach


def queue_mail(messages: Iterable[tuple[Message, Iterable[User]]]) -> None:
    """Put each message in the outbox, for each of its users that has an address."""
    now = timezone.now()
    mails = {
        (message.cause, user.email): Mail(
            cause=message.cause,
            user=user,
            address=user.email,
            subject=" ".join(message.subject.split()),
            text=f"{message.text}\n\n{settings.SITE_URL}{reverse(message.page[0], args=message.page[1:])}\n",
            notice=message.notice,
            posted_at=now,
            next_attempt=now,
        )
        for message, users in messages
        for user in users
        if user.email
    }
    Mail.objects.bulk_create(mails.values(), ignore_conflicts=True)
    if mails:
        queue_sending(now)


def queue_private_mail(user: User, subject: str, text: str) -> None:
    """Put in the outbox a mail that only its user may read, such as one with a link to set a password."""
    now = timezone.now()
    mail = Mail(cause=f"private {uuid4()}", user=user, address=user.email, posted_at=now, next_attempt=now)
    mail.subject, mail.text, mail.private_text = " ".join(subject.split()), HIDDEN_TEXT, text
    mail.save()
    queue_sending(now)


def due_mails(now: datetime) -> QuerySet[Mail]:
    return Mail.objects.filter(next_attempt__lte=now).order_by("next_attempt", "pk")


def queue_sending(now: datetime) -> None:
    Job("mail", f"{__name__}.send_due", 0, lambda: [0] * due_mails(now).exists(), Lock.SENDING_MAIL).wake_worker()


def send_due(_run: int = 0, _unit: int = 0) -> None:
    """Send what is due, as a task. It stops if the server fails, so that a dead one cannot hold a worker for long."""
    while _send_next():
        pass


@transaction.atomic
def _send_next() -> bool:
    """If its process dies, the mail is as it was, and so it goes at least once."""
    if not try_lock(Lock.SENDING_MAIL):
        return False
    if (mail := due_mails(timezone.now()).select_for_update(skip_locked=True).first()) is None:
        return False
    mail.attempts += 1
    if failure := _update_address(mail) or send(mail):
        delay = min(timedelta(minutes=2 ** (mail.attempts - 1)), MAX_RETRY_DELAY)
        gives_up = failure.is_permanent or mail.attempts >= MAX_ATTEMPTS
        mail.failure, mail.next_attempt = failure.reason, None if gives_up else timezone.now() + delay
    else:
        mail.failure, mail.next_attempt, mail.sent_at = "", None, timezone.now()
    if mail.next_attempt is None:
        mail.private_text = ""
    mail.save()
    return not (failure and failure.is_general)


def _update_address(mail: Mail) -> Failure | None:
    """Give the mail its user's present address, or return why it should not go."""
    if mail.user is None:
        return None
    if not (mail.user.is_active and mail.user.email):
        return Failure("Its user is no longer active, or has no address.", is_permanent=True)
    if Mail.objects.filter(cause=mail.cause, address=mail.user.email).exclude(pk=mail.pk).exists():
        return Failure(f"The same mail is addressed to {mail.user.email} already.", is_permanent=True)
    mail.address = mail.user.email
    return None


def retry_mails(mails: QuerySet[Mail], now: datetime) -> int:
    """Try those of the mails that are unsent again at once, and return how many they are.

    A private one that was given up has lost its text, so its user must ask for another.
    """
    unsent = mails.filter(sent_at=None).exclude(text=HIDDEN_TEXT, private_text="")
    count = unsent.update(attempts=0, next_attempt=now)
    queue_sending(now)
    return count


def failed_mails() -> QuerySet[Mail]:
    """Return the mails that failed and are still being tried, that no worker takes, or that were lately given up."""
    now, has_failed = timezone.now(), ~Q(failure="")
    is_current = Q(next_attempt__isnull=False) | Q(posted_at__gt=now - GIVEN_UP_SHOWN)
    return Mail.objects.filter((has_failed & is_current) | Q(next_attempt__lt=now - OVERDUE), sent_at=None)
