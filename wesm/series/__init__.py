"""Interval data in PostgreSQL: a row for each key and stretch of a day, with a packed series for each quantity.

In Python the same data is a frame with a row for each key and `interval`. docs/architecture.md gives the reasons.
"""
