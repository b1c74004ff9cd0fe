"""Headings for the two-node grid's files, and ways to read a run's results."""

from decimal import Decimal

from wesm.core.calendar import Span
from wesm.marketdata.in_force import in_force, submissions_for

AT_TEN = "2026-06-25T10:00"
OFFERS = "interval_end,resource,product,mw,price\n"
LINES = "line,from_node,to_node,r,x,limit_mw\n"


def numbers(wesm, table, span, value, *keys):
    return {key: Decimal(number) for key, number in wesm.column(table, span, value, *keys).items()}


def cheap(wesm, span):
    return [
        Decimal(row["mw"])
        for row in wesm.rows("schedules", span)
        if (row["resource"], row["product"]) == ("CHEAP", "energy")
    ]


def submitted(model, *columns):
    span = Span.parse(AT_TEN)
    return in_force(model, span, submissions_for(model, span)).sort(model.key).select(columns).rows()
