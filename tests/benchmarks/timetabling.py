"""A five-minute timetable on the 1,354-bus grid, alone and while a national month is loaded and settled.

The clock is compressed: an interval falls due every `tick` seconds, and its deadline is the next one.
"""

import json
import subprocess
import sys
import time
from collections import defaultdict
from itertools import count
from math import ceil
from statistics import median

import polars as pl

from tests.benchmarks import grid
from tests.benchmarks.market import NationalMarket
from tests.benchmarks.measuring import Home, Measured, show
from tests.benchmarks.site import serving
from wesm.core.calendar import PER_DAY, Span, interval_label

# The national market's resources end before the grid's begin, so that neither lacks the other's data.
ISSUED_PERIOD, ISSUED_DAYS, PERIOD = "2026-05", Span.parse("2026-05-20..2026-05-25"), "2026-06"
IDLE_TICKS = 3
LEAD_SECONDS = 2  # for the other work to get under way
TARGET = 2.5
PRICES, LATE = "Prices, from when due", "A tick starts late by"
COMPARED = ("A one-row load", "A one-interval dispatch", "The slowest page")
ADDRESSES = "import json; from tests.benchmarks.pages import addresses; print(json.dumps(addresses()))"


def timetable(scratch, resources=1200, tick=15):
    home, month = _home_with_both_markets(scratch, resources)
    with serving(home) as site:
        clock = Timetable(home, site, scratch, tick)
        clock.take_turn(time.monotonic())  # a worker's first dispatch imports the solver
        idle = _by_work(clock.take_turn(time.monotonic()) for _ in range(IDLE_TICKS))
        with subprocess.Popen(
            [sys.executable, "-m", "wesm", "load", month], env=home.environment, stdout=subprocess.DEVNULL
        ) as load:
            beside = {"the month's load": _by_work(clock.turns_while(lambda: load.poll() is None))}
        assert load.returncode == 0
        settling = site.queue_runs(span=PERIOD)
        beside["its settlement"] = _by_work(clock.turns_while(lambda: site.is_working(settling)))
    print(f"An interval falls due every {tick} s, in place of 300. The slowest page is {clock.page}.")
    for work in (PRICES, *COMPARED):
        show(f"{work}, idle", Measured(median(idle[work])))
    for other, seconds in beside.items():
        _report(other, seconds, idle, tick)


def _report(other, seconds, idle, tick):
    missed = sum(each > tick for each in seconds[PRICES])
    print(f"Beside {other}: {len(seconds[PRICES])} ticks, of which {missed} missed their deadline (target 0).")
    if not seconds[PRICES]:
        return
    for which, pick in {"median": median, "worst": max}.items():
        show(f"  {LATE}, {which}", Measured(pick(seconds[LATE])))
        show(
            f"  {PRICES}, {which}",
            Measured(pick(seconds[PRICES])),
            pick(seconds[PRICES]) / median(idle[PRICES]),
            "idle",
        )
    for work in COMPARED:
        if each := seconds[work]:
            show(
                f"  {work}, median of {len(each)}",
                Measured(median(each)),
                median(each) / median(idle[work]),
                "idle",
                TARGET,
            )
        else:
            print(f"  {work} was not timed, as {other} ended first.")


class Timetable:
    """Each tick loads an interval's offers and load, has a worker dispatch it, and waits for its prices."""

    def __init__(self, home, site, scratch, tick):
        self._home, self._site, self._scratch, self._tick = home, site, scratch, tick
        self._numbers = count()
        self._rows = {
            name: pl.read_csv(scratch / f"{name}.csv", infer_schema=False).partition_by("interval_end")
            for name in ("offers", "forecasts")
        }
        pages = json.loads(home.output("shell", "-v0", "-c", ADDRESSES))
        seconds = {name: min(_seconds(site.page, path) for _ in range(2)) for name, path in pages.items()}
        self.page = max(seconds, key=seconds.get)
        self._path = pages[self.page]

    def turns_while(self, busy):
        """Yields a turn for each tick that falls due while the other work is `busy`, however late it is taken."""
        due = time.monotonic() + LEAD_SECONDS
        time.sleep(LEAD_SECONDS)
        while busy():
            yield self.take_turn(due, busy)
            due += self._tick
            behind = time.monotonic() - due
            time.sleep(max(-behind, 0))
            for _ in range(0 if busy() else ceil(behind / self._tick)):
                yield self.take_turn(due, busy)
                due += self._tick

    def take_turn(self, due, busy=lambda: True):
        """Returns the seconds of each kind of work."""
        number = next(self._numbers)
        at = interval_label(grid.BATCH.first + PER_DAY + number)
        seconds = {LATE: time.monotonic() - due}
        self._home.output("load", *(self._file(name, number, at) for name in self._rows))
        seconds["A one-interval dispatch"] = _seconds(self._dispatch, at)
        seconds[PRICES] = time.monotonic() - due
        query = "SELECT count(*) FROM marketdata_priceseries WHERE first_interval = %s"
        assert self._home.database.execute(query, [grid.BATCH.first + PER_DAY + number]).fetchone()[0], "no prices"
        # The rest fills the wait for the next tick, and so never overlaps one.
        one_row = self._file("forecasts", number, interval_label(grid.BATCH.first + 9 * PER_DAY + number), most=1)
        for work, call in {
            "The slowest page": (self._site.page, self._path),
            "A one-row load": (self._home.output, "load", one_row),
        }.items():
            if busy():
                seconds[work] = _seconds(*call)
        return seconds

    def _dispatch(self, at):
        self._site.wait_for(self._site.queue_runs(span=at.replace(" ", "T"), dispatch=True, settle=False))

    def _file(self, name, number, at, most=None):
        rows = self._rows[name][number % len(grid.BATCH)][:most]
        rows.with_columns(interval_end=pl.lit(at)).write_csv(path := self._scratch / f"{name}-{number}-{len(rows)}.csv")
        return path


def _by_work(turns):
    seconds = defaultdict(list)
    for turn in turns:
        for work, taken in turn.items():
            seconds[work].append(taken)
    return seconds


def _seconds(work, *arguments):
    started = time.monotonic()
    work(*arguments)
    return time.monotonic() - started


def _home_with_both_markets(scratch, resources):
    """Returns the home, with some earlier days issued so that it has pages to open, and the month's files."""
    home, market = Home(scratch / "home"), NationalMarket(resources)
    for name, span in {"issued": ISSUED_DAYS, "month": Span.of_period(PERIOD)}.items():
        market.write(scratch / name, span)
        registered = pl.read_csv(scratch / name / "resources.csv")
        registered.with_columns(valid_to=Span.of_period(PERIOD).last_day).write_csv(scratch / name / "resources.csv")
    home.output("load", scratch / "issued")
    home.output("settle", ISSUED_DAYS)
    home.output("issue", ISSUED_PERIOD, "--stage", "preliminary")
    grid.write_case(home, scratch)
    home.database.execute(
        "UPDATE registry_registration SET valid_from = %s WHERE node_id IS NOT NULL", [grid.BATCH.first_day]
    )
    return home, scratch / "month"
