"""Saying what a file is when its header fits no layout. A guess needs evidence: a wrong one misleads."""

from wesm.importing.reading.faults import quoted
from wesm.importing.reading.headings import heading_key
from wesm.importing.reading.layouts import Layout
from wesm.importing.reading.text import Table

OPERATOR_MARKS = {"run_time", "mkt_type", "time_interval"}
# Nearly every file has some of these, so they say nothing of its kind.
COMMON_HEADINGS = {*OPERATOR_MARKS, "region_name", "resource_name", "interval_end", "resource"}
# The operator's files that no kind takes, each with the headings that tell it apart. The first that fits counts.
NOT_TAKEN = {
    "regional summaries": ("mkt_reqt",),
    "market clearing prices": ("marginal_price",),
    "reserve offers": ("commodity_type", "price1", "quantity1"),
    "generation offers": ("price1", "quantity1"),
    "security limits": ("parameter_type", "parameter_value"),
    "outage schedules": ("start_time", "end_time", "status"),
}


def header_fault(table: Table, closest: Layout, kind: str) -> str:
    """Return why the table is refused. `closest` is the layout that its header comes closest to, and is of `kind`."""
    keys, header = set(map(heading_key, table.header)), quoted(",".join(table.header))
    is_operators = not keys.isdisjoint(map(heading_key, OPERATOR_MARKS))
    for name, headings in NOT_TAKEN.items():
        if is_operators and keys.issuperset(map(heading_key, headings)):
            return f"this looks like the market operator's {name}, which cannot be loaded. Leave the file out."

    found, missing = closest.find_columns(table), closest.missing_columns(table)
    telling = sum(column.heading not in COMMON_HEADINGS for column in found)
    # The operator's files share many more headings, so there the header must have as many as it lacks.
    if len(found) > 1 and telling >= (len(missing) if is_operators else 1):
        return f"the header {header} is of no known kind. A file of {kind} would need {', '.join(missing)}."
    guess = " It looks like one of the market operator's files that cannot be loaded." if is_operators else ""
    return f"the header {header} is of no known kind.{guess}"
