"""Prints how long each of many payments at once holds the commit lock, as JSON. It is run in `wesm shell`.

Each request has a thread of this process, as it would in `wesm serve`.
"""

import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from django.contrib.auth.models import User
from django.db import connection, transaction
from django.test import Client
from django.utils import timezone

from settlement.billing.models import Statement
from wesm.database.locks import Lock

AT_ONCE, ROUNDS = 8, 6  # the first round only opens the connections


def main():
    user = User.objects.get_or_create(username="bench", is_superuser=True)[0]
    statements, together = Statement.objects.filter(amount__lt=0).order_by("-pk")[:AT_ONCE], threading.Barrier(AT_ONCE)

    def pay_again_and_again(statement):
        (client := Client(headers={"host": "localhost"})).force_login(user)
        held, answers = [], []

        def time_the_lock(execute, sql, params, many, context):
            result = execute(sql, params, many, context)
            if "pg_advisory_xact_lock(" in sql and params[0] == Lock.COMMIT:
                taken = time.monotonic()
                transaction.on_commit(lambda: held.append(time.monotonic() - taken))
            return result

        with connection.execute_wrapper(time_the_lock):
            for number in range(ROUNDS):
                payment = {"paid_on": str(timezone.localdate()), "reference": f"Bench {number}"}
                together.wait()
                if statement.pk % 2:
                    sent = payment | {"statement": statement.number, "amount": "-1"}
                    answers.append(client.post("/api/v1/payments", sent, "application/json").status_code == 201)
                else:
                    sent = payment | {"statement": statement.pk, "direction": "received", "amount": "1"}
                    answers.append(client.post("/admin/billing/payment/add/", sent).status_code == 302)
        connection.close()
        return held[1:], answers[1:]

    with ThreadPoolExecutor(AT_ONCE) as pool:
        held, answers = zip(*pool.map(pay_again_and_again, statements), strict=True)
    print(
        json.dumps(
            {
                "held": sorted(each for own in held for each in own),
                "succeeded": [each for own in answers for each in own],
            }
        )
    )
