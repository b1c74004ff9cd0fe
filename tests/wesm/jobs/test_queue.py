import queue
import signal
from multiprocessing import Value

from django_q.conf import Conf
from django_q.worker import worker


def test_a_task_has_no_time_limit():
    tasks, results, countdown = queue.Queue(), queue.Queue(), Value("f", -1)
    tasks.put({"name": "look", "func": lambda: (signal.alarm(0), countdown.value), "args": (), "kwargs": {}, "sync": 1})
    tasks.put("STOP")
    worker(tasks, results, countdown, Conf.TIMEOUT)
    assert results.get()["result"] == (0, -1)  # neither its own alarm nor the cluster's countdown is running
