"""Recording who was sent which file."""

from datetime import datetime

from office.signin.models import Download


def record_download(username: str, name: str, url: str, ip_address: str | None, now: datetime) -> None:
    Download.objects.create(username=username, name=name, url=url, ip_address=ip_address, downloaded_at=now)
