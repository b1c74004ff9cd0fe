"""The settings of backups on a timetable, from the environment."""

import re
from collections.abc import Mapping
from datetime import time
from pathlib import Path
from typing import Any, NamedTuple

from wesm.core.errors import WesmError

DEFAULT_TIMES = "02:00"
DEFAULT_TO_KEEP = "7"
TIME_OF_DAY = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])")


class BackupTimetable(NamedTuple):
    folder: Path
    times: list[time]  # of each day, in Philippine time
    to_keep: int


def backup_settings(environment: Mapping[str, str]) -> dict[str, Any]:
    folder, times, to_keep = (environment.get(f"WESM_BACKUP_{name}", "").strip() for name in ("FOLDER", "AT", "KEEP"))
    if not folder:
        if times or to_keep:
            raise WesmError("WESM_BACKUP_AT and WESM_BACKUP_KEEP need WESM_BACKUP_FOLDER, which turns backups on.")
        return {}
    timetable = BackupTimetable(_folder(folder), _times(times or DEFAULT_TIMES), _number(to_keep or DEFAULT_TO_KEEP))
    return {"BACKUP_TIMETABLE": timetable}


def _folder(setting: str) -> Path:
    if not (folder := Path(setting).expanduser()).is_absolute():  # processes start in different folders
        raise WesmError(f"WESM_BACKUP_FOLDER is {setting!r}. It must be a full path, such as /var/backups/wesm.")
    return folder


def _times(setting: str) -> list[time]:
    times = []
    for item in setting.split(","):
        if not (found := TIME_OF_DAY.fullmatch(item.strip())):
            raise WesmError(f"WESM_BACKUP_AT is {setting!r}. Write it as 02:00, or as 02:00,14:00.")
        times.append(time(int(found[1]), int(found[2])))
    return sorted(set(times))


def _number(setting: str) -> int:
    if not setting.isdecimal() or int(setting) < 1:
        raise WesmError(f"WESM_BACKUP_KEEP is {setting!r}. It must be a whole number, 1 or more.")
    return int(setting)
