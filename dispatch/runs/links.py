"""How long each link has stood idle, carried from one real-time interval to the next (Appendix A §2.6.9)."""

from collections.abc import Iterable, Mapping

import polars as pl

from dispatch.engine import LinkState
from dispatch.models.runs import FlowSeries
from dispatch.runs.results import DayPart, rows_of_parts
from wesm.core.calendar import INTERVAL_MINUTES

LastFlows = dict[str, list[int]]  # for each link: the last interval in which it carried anything, and which way


def required_idle_minutes(master_data: Mapping[str, list[dict]]) -> dict[str, int]:
    return {link["code"]: link["idle_minutes"] for link in master_data["links"] if link["idle_minutes"]}


def last_flows(parts: list[DayPart], codes: Iterable[str]) -> LastFlows:
    flows = rows_of_parts(FlowSeries, parts, line__in=list(codes)).filter(pl.col("mw") != 0).sort("interval")
    rows = flows.select("line", "interval", "mw").iter_rows()
    return {code: [interval, 1 if mw > 0 else -1] for code, interval, mw in rows}


def link_states(flows: LastFlows, needed: Mapping[str, int], previous_interval: int) -> dict[str, LinkState]:
    """Return the state of each link that has not yet been idle long enough to reverse."""
    states = {
        code: LinkState(sign, (previous_interval - last) * INTERVAL_MINUTES) for code, (last, sign) in flows.items()
    }
    return {code: state for code, state in states.items() if state.idle_minutes < needed.get(code, 0)}
