"""The settings of backups on a timetable, from the environment."""

from collections.abc import Mapping
from typing import Any


def backup_settings(environment: Mapping[str, str]) -> dict[str, Any]:
    return {}
