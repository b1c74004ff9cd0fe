import queue
import signal
from datetime import timedelta
from multiprocessing import Value

from django.utils import timezone
from django_q.conf import Conf
from django_q.models import OrmQ
from django_q.worker import worker

from wesm.jobs.broker import WakingBroker


def test_a_task_has_no_time_limit():
    tasks, results, countdown = queue.Queue(), queue.Queue(), Value("f", -1)
    tasks.put({"name": "look", "func": lambda: (signal.alarm(0), countdown.value), "args": (), "kwargs": {}, "sync": 1})
    tasks.put("STOP")
    worker(tasks, results, countdown, Conf.TIMEOUT)
    assert results.get()["result"] == (0, -1)  # neither its own alarm nor the cluster's countdown is running


def test_the_broker_hands_over_the_oldest_task_once_a_worker_is_free(db):
    broker = WakingBroker("made-up", workers=1)
    first, second = (OrmQ.objects.create(key="made-up", payload=name, lock=timezone.now()) for name in "ab")
    OrmQ.objects.filter(pk=first.pk).update(lock=timezone.now() + timedelta(days=30))  # as a dead worker once left it
    assert [broker.dequeue(), broker.dequeue()] == [[(first.pk, "a")], None]
    broker.acknowledge(first.pk)
    assert broker.dequeue() == [(second.pk, "b")]
    assert not OrmQ.objects.exists()
