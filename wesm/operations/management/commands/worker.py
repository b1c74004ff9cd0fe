import argparse
import logging
import select
import sys
import time
from typing import Any

from django.core.management.base import CommandParser
from django.db import close_old_connections, connections
from django.utils import timezone
from django_q.cluster import Cluster

from wesm.failures import in_plain_words
from wesm.operations.management.base import WesmCommand
from wesm.operations.tasks.tending import Tender

TENDING_SECONDS = 4


class Command(WesmCommand):
    help = "Run queued tasks until stopped."

    def add_arguments(self, parser: CommandParser) -> None:
        # For a command that starts workers of its own: however it ends, their input ends with it.
        parser.add_argument("--until-input-ends", action="store_true", help=argparse.SUPPRESS)

    def handle(self, until_input_ends: bool, **options: Any) -> None:
        # Polars' threads do not survive a fork, so no frame may be touched in this process.
        connections.close_all()
        cluster = Cluster()
        cluster.start()
        self.say("Working on queued tasks. Ctrl-C stops after the ones in hand.")
        self.stdout.flush()
        watched = [sys.stdin] if until_input_ends else []
        tender, due = Tender(), time.monotonic() + TENDING_SECONDS
        while cluster.sentinel.is_alive() and not select.select(watched, [], [], 0.2)[0]:
            if time.monotonic() > due:
                try:
                    close_old_connections()
                    tender.tend(timezone.now())
                except Exception as error:  # as while the database restarts; the next round may do better
                    logging.getLogger(__name__).warning(in_plain_words(error))
                due = time.monotonic() + TENDING_SECONDS
        cluster.stop()
