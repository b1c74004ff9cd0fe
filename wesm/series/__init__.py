"""Interval data in PostgreSQL: a row for each key and stretch of a day, with a packed series for each quantity.

A national month is 10.7 million lines, and a row for each would take longer to write than the whole run may.
Data that comes an interval at a time has instead a wide row for each submission, with all of its keys.
In Python the same data is a frame with a row for each key and `interval`.
"""
