"""Loads a folder's files one by one, as a live market sends them, and prints the seconds. Run it in `wesm shell`."""

import json
import time
from pathlib import Path

from django.utils import timezone

from office.workflows.loading import load_files

FED = "Fed every five minutes"


def main(folder):
    def seconds(path):
        started = time.monotonic()
        load_files([path], who="bench", when=timezone.now(), why=FED)
        return time.monotonic() - started

    print(json.dumps([seconds(path) for path in sorted(Path(folder).iterdir())]))
