"""PostgreSQL: a server named by `DATABASE_URL`, or an embedded one in the home."""

from pathlib import Path
from typing import Any

import dj_database_url

from wesm.core.errors import WesmError

# So that work fails within a minute of its server's vanishing. These stay in the client, so a pooler never sees them.
CONNECTION_TIMEOUTS = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}


def database_settings(url: str | None, home: Path) -> dict[str, Any]:
    if not url:
        return {"ENGINE": "wesm.database", "NAME": "postgres", "USER": "postgres", "HOME": home}
    if not url.startswith(("postgres://", "postgresql://")):
        raise WesmError("DATABASE_URL must name a PostgreSQL server, as in postgresql://user:password@host/database.")
    try:
        settings: dict[str, Any] = dict(dj_database_url.parse(url))
    except ValueError as error:
        raise WesmError("DATABASE_URL is not a valid URL. Percent-encode any special characters in it.") from error
    return settings | {"ENGINE": "wesm.database", "OPTIONS": CONNECTION_TIMEOUTS | settings.get("OPTIONS", {})}
