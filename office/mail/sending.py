"""Handing one mail to the server, and saying in plain words why that failed."""

import hashlib
import smtplib
import ssl
from email import charset
from email.utils import parseaddr
from typing import NamedTuple

from django.conf import settings
from django.core.mail import EmailMessage

from office.models import Mail

# Django would send UTF-8 as 8-bit text, which not every server takes.
QUOTED_UTF8 = charset.Charset("utf-8")
QUOTED_UTF8.body_encoding = charset.QP
FIRST_PERMANENT_CODE = 500


class Failure(NamedTuple):
    reason: str
    is_permanent: bool = False  # for this mail, so trying again is pointless
    is_general: bool = False  # so the next mail would fail too


def send(mail: Mail) -> Failure | None:
    attachments = [(mail.notice.file_name, bytes(mail.notice.pdf), "application/pdf")] if mail.notice else []
    headers = {"Message-ID": message_id(mail), "Auto-Submitted": "auto-generated"}
    text = mail.private_text or mail.text
    try:
        message = EmailMessage(mail.subject, text, None, [mail.address], attachments=attachments, headers=headers)
        message.encoding = QUOTED_UTF8
        message.send()
    except Exception as error:  # whatever a server or an address can cause
        return _failure_from(error)
    return None


def message_id(mail: Mail) -> str:
    """The same at every try, so that a mail that went twice can be known for one."""
    digest = hashlib.sha256(f"{mail.cause} {mail.posted_at.timestamp()}".encode()).hexdigest()[:20]
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    return f"<{mail.pk}.{digest}@{domain if domain and domain.isascii() else 'localhost'}>"


def _failure_from(error: Exception) -> Failure:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        ((code, words),) = error.recipients.values()
        return Failure(f"The server refused the address: {_reply(code, words)}", code >= FIRST_PERMANENT_CODE)
    if isinstance(error, smtplib.SMTPDataError):
        reply = _reply(error.smtp_code, error.smtp_error)
        return Failure(f"The server refused the mail: {reply}", error.smtp_code >= FIRST_PERMANENT_CODE)
    if isinstance(error, ValueError) and not isinstance(error, ssl.SSLError):
        return Failure(f"The address cannot be used: {error}", is_permanent=True)
    # The rest lie in the server or the settings, which may be mended meanwhile.
    return Failure(_general_reason(error), is_general=True)


def _general_reason(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        refused = {smtplib.SMTPAuthenticationError: "the login in EMAIL_URL", smtplib.SMTPSenderRefused: "the sender"}
        return f"The server refused {refused.get(type(error), 'to go on')}: {_reply(error.smtp_code, error.smtp_error)}"
    if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
        return f"The server did not answer within {settings.EMAIL_TIMEOUT:g} seconds."
    if isinstance(error, ssl.SSLError):
        return f"No secure connection could be made: {getattr(error, 'verify_message', None) or error.reason}"
    return f"It could not be handed over: {getattr(error, 'strerror', None) or error}"


def _reply(code: int, words: bytes | str) -> str:
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    return " ".join(f"{code} {text}".replace("\0", "").split())
