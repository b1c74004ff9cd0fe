"""PostgreSQL: a server named by `DATABASE_URL`, or an embedded one in the home."""

from pathlib import Path
from typing import Any

import dj_database_url

from wesm.core.errors import WesmError

# So that the server frees the locks of a machine that has vanished within a minute.
KEEPALIVES = "-c tcp_keepalives_idle=30 -c tcp_keepalives_interval=10 -c tcp_keepalives_count=3"


def database_settings(url: str | None, home: Path) -> dict[str, Any]:
    if not url:
        return {"ENGINE": "wesm.database", "NAME": "postgres", "USER": "postgres", "HOME": home}
    if not url.startswith(("postgres://", "postgresql://")):
        raise WesmError("DATABASE_URL must name a PostgreSQL server, as in postgresql://user:password@host/database.")
    try:
        settings: dict[str, Any] = dict(dj_database_url.parse(url))
    except ValueError as error:
        raise WesmError("DATABASE_URL is not a valid URL. Percent-encode any special characters in it.") from error
    settings["OPTIONS"] = {"connect_timeout": 10, "options": KEEPALIVES} | settings.get("OPTIONS", {})
    return settings
