"""The settings of the log."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any


def logging_settings(environment: Mapping[str, str], file: Path) -> dict[str, Any]:
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": {"dated": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"}},
        "handlers": {
            "file": {"class": "logging.FileHandler", "filename": file, "formatter": "dated", "delay": True},
            "terminal": {"class": "logging.StreamHandler"},
        },
        "loggers": {"wesm.documents": {"handlers": ["terminal"]}},
        "root": {"handlers": ["file"], "level": "WARNING"},
    }
