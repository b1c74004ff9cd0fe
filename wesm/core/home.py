"""Where an installation keeps its data, and finds its templates."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from wesm.core.errors import WesmError

_PACKAGE = Path(__file__).parents[1]
# At the top level of a clone. The build puts them inside the package, since a wheel has no top level of its own.
TEMPLATE_FOLDER = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"


def home_folder() -> Path:
    home = Path(os.environ.get("WESM_HOME") or "~/.wesm").expanduser().resolve()
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise WesmError(f"Cannot use {home} as the home: {error.strerror}. Set WESM_HOME to a folder.") from error
    return home


def secret_key(home: Path) -> str:
    path = home / "secret-key"
    if not path.exists():
        # A link appears whole or not at all, so commands that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=home) as temporary, suppress(FileExistsError):
            temporary.write(secrets.token_urlsafe(50))
            temporary.flush()
            os.link(temporary.name, path)
    return path.read_text().strip()
