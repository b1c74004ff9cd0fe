"""The outbox. A mail is stored with its cause and sent by a task, so a failure to send can undo nothing."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import uuid4

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import EmailMessage
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django_q.models import OrmQ
from django_q.tasks import async_task

from office.models import Mail
from settlement.accounts.models import DefaultNotice

MAX_ATTEMPTS = 14  # over about three days
MAX_RETRY_DELAY = timedelta(hours=12)
TASK_GROUP = "mail"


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
    now, hidden = timezone.now(), "Only its recipient may read this mail."
    mail = Mail(cause=f"private {uuid4()}", user=user, address=user.email, posted_at=now, next_attempt=now)
    mail.subject, mail.text, mail.private_text = " ".join(subject.split()), hidden, text
    mail.save()
    queue_sending(now)


def due_mails(now: datetime) -> QuerySet[Mail]:
    return Mail.objects.filter(next_attempt__lte=now).order_by("next_attempt", "pk")


def queue_sending(now: datetime) -> None:
    if due_mails(now).exists() and not any(queued.group() == TASK_GROUP for queued in OrmQ.objects.all()):
        async_task(f"{__name__}.{send_due.__name__}", group=TASK_GROUP)


def send_due() -> None:
    """Send what is due, as a task. It stops at a failure, so that a dead server cannot hold a worker for long."""
    while _send_next():
        pass


@transaction.atomic
def _send_next() -> bool:
    if (mail := due_mails(timezone.now()).select_for_update(skip_locked=True).first()) is None:
        return False
    mail.attempts += 1
    try:
        attachments = [(mail.notice.file_name, bytes(mail.notice.pdf), "application/pdf")] if mail.notice else []
        EmailMessage(mail.subject, mail.private_text or mail.text, None, [mail.address], attachments=attachments).send()
    except Exception as error:  # whatever a server or an address can cause
        delay = min(timedelta(minutes=2 ** (mail.attempts - 1)), MAX_RETRY_DELAY)
        mail.failure = str(error) or repr(error)
        mail.next_attempt = timezone.now() + delay if mail.attempts < MAX_ATTEMPTS else None
    else:
        mail.failure, mail.next_attempt, mail.sent_at = "", None, timezone.now()
    mail.save()
    return mail.sent_at is not None


def retry_mails(mails: QuerySet[Mail], now: datetime) -> int:
    """Try those of the mails that are unsent again at once, and return how many they are."""
    count = mails.filter(sent_at=None).update(attempts=0, next_attempt=now)
    queue_sending(now)
    return count


def failed_mails() -> QuerySet[Mail]:
    """Return the mails of the last two weeks that have been tried and are not sent."""
    return Mail.objects.filter(sent_at=None, attempts__gt=0, posted_at__gt=timezone.now() - timedelta(days=14))
