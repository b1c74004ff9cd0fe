"""Signals about declarations. Each is sent with `declaration`, in the transaction of its cause.

An upload's preview declares too, and is rolled back. So a receiver only writes to the database, or acts on commit.
"""

from django.dispatch import Signal

declared = Signal()
rejected = Signal()
