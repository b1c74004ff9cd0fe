import argparse
import select
import sys
from typing import Any

from django.core.management.base import CommandParser
from django.db import connections
from django_q.cluster import Cluster

from wesm.operations.management.base import WesmCommand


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
        while cluster.sentinel.is_alive() and not select.select(watched, [], [], 0.2)[0]:
            pass
        cluster.stop()
