"""Prints what a batch takes, lossless and then with losses, in a process that has dispatched before.

That is how a worker dispatches, and how PyPSA is timed. It is run in `wesm shell`.
"""

import json
import os
import time

from django.utils import timezone

from office.workflows.dispatching import dispatch_span
from tests.benchmarks.grid import BATCH
from tests.benchmarks.measuring import Measured


def batch(losses):
    started, used = time.monotonic(), sum(os.times()[:4])
    dispatch_span(BATCH, who="bench", when=timezone.now(), losses=losses)
    return Measured(time.monotonic() - started, processor_seconds=sum(os.times()[:4]) - used)


def main():
    print(json.dumps([batch(losses) for losses in (True, False, True)][1:]))
