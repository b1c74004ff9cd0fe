"""The settings of the log, which every process of a home appends to."""

import json
import logging
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from wesm.core.errors import WesmError


class JsonFormatter(logging.Formatter):
    """Writes each record as one line of JSON, its traceback included."""

    def format(self, record: logging.LogRecord) -> str:
        fields = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
        }
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        return json.dumps(fields)


def logging_settings(environment: Mapping[str, str], file: Path) -> dict[str, Any]:
    formatters = {"text": {"format": "%(asctime)s %(levelname)s %(name)s %(message)s"}, "json": {"()": JsonFormatter}}
    chosen = environment.get("WESM_LOG_FORMAT", "").strip().lower() or "text"
    if chosen not in formatters:
        raise WesmError(f"WESM_LOG_FORMAT is {chosen!r}. It must be text or json.")
    # It opens the file again once that is renamed. A handler that rotates by itself is not safe for several processes.
    handler = "logging.handlers.WatchedFileHandler"
    return {
        "version": 1,
        "disable_existing_loggers": False,
        "formatters": formatters,
        "handlers": {
            "file": {"class": handler, "filename": file, "formatter": chosen, "delay": True, "encoding": "utf-8"},
            "terminal": {"class": "logging.StreamHandler"},
        },
        "loggers": {"wesm.documents": {"handlers": ["terminal"]}},
        "root": {"handlers": ["file"], "level": "WARNING"},
    }
