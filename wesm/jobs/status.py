"""How the queues stand: their workers on every machine, and what waits for them."""

from datetime import datetime
from typing import NamedTuple

from wesm.jobs.queue import Queue, queued_tasks, workers_by_queue


class QueueStatus(NamedTuple):
    queue: Queue
    workers: int
    waiting: int  # tasks that no worker has taken
    oldest: datetime | None  # when the first of those was queued


def queue_statuses() -> list[QueueStatus]:
    workers, tasks = workers_by_queue(), queued_tasks()
    times = {queue: [each.queued_at for each in tasks if each.queue == queue] for queue in Queue}
    return [QueueStatus(queue, workers[queue], len(own), min(own, default=None)) for queue, own in times.items()]
