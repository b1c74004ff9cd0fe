"""Dispatch on the 1,354-bus grid, against PyPSA."""

import json
import subprocess
from pathlib import Path
from statistics import median

from tests.benchmarks import grid
from tests.benchmarks.aged import in_shell
from tests.benchmarks.measuring import Home, Measured, show
from wesm.core.calendar import Span

ROUNDS = 5
# Its flags, whether the unconstrained case is solved, and its target. Losses are off and on by turns, so that every
# batch has new prices to store.
BATCHES = {
    "An interval in a batch of 48, lossless": (["--no-losses"], False, 0.015),
    "The same with losses": ([], False, 0.035),
    "Lossless, with the unconstrained solve": (["--no-losses"], True, 0.015),
    "With losses and the unconstrained solve": ([], True, 0.035),
}
INSIDE_HIGHS = """
import time, highspy
from dispatch.engine import clear
from dispatch.models.runs import DispatchDay
from dispatch.runs.markets import DayMarkets
day, run, spent = DispatchDay.objects.earliest("pk"), highspy.Highs.run, []
def timed(highs):
    started = time.monotonic()
    run(highs)
    spent.append(time.monotonic() - started)
highspy.Highs.run, markets = timed, DayMarkets(day)
for interval in day.span:
    clear(markets.market_at(interval, {}))
print(sum(spent) / len(day.span))
"""


def dispatch(scratch):
    home, count = Home(scratch / "home"), len(grid.BATCH)
    generators, lines = grid.write_case(home, scratch)
    rounds = [_round(home, scratch) for _ in range(ROUNDS)]
    peer = {name: median(each[name] for each, *_ in rounds) for name in ("ordinary", "kept")}
    show(f"PyPSA {rounds[0][0]['version']}, an interval, lossless", Measured(peer["ordinary"]))
    show("PyPSA with its model kept", Measured(peer["kept"]), peer["kept"] / peer["ordinary"], "PyPSA")
    for work, (_, _, target) in BATCHES.items():
        _show_an_interval(work, median(batches[work] for _, batches, _ in rounds), count, peer["ordinary"], target)
    for work, (flags, unconstrained, target) in BATCHES.items():
        if unconstrained:
            whole = median(Measured(*running[flags == []]) for *_, running in rounds)
            _show_an_interval(f"Running: {work.lower()}", whole, count, peer["ordinary"], target)
    _whole_day(Home(scratch / "day" / "home"), peer["ordinary"])
    bare = float(home.output("shell", "-v0", "-c", INSIDE_HIGHS))
    show("Bare HiGHS on our lossless programmes", Measured(bare), bare / peer["ordinary"], "PyPSA")
    show("A day-ahead projection, in 24 steps", _projection(home))
    grid.add_reserves_and_contingencies(home, generators, lines, scratch)
    show("Cold: losses, reserves, N-1 (target 10 s)", home.timed("dispatch", Span(grid.BATCH.first, grid.BATCH.first)))


def _whole_day(home, peer_seconds):
    day = Span.of_days(grid.BATCH.first_day)
    grid.write_case(home, home.folder.parent, day)
    works = [work for work, (_, unconstrained, _) in BATCHES.items() if unconstrained]
    rounds = [[_batch(home, *BATCHES[work][:2], day) for work in works] for _ in range(3)]
    for work, times in zip(works, zip(*rounds, strict=True), strict=True):
        _show_an_interval(f"In a day: {work.lower()}", median(times), len(day), peer_seconds, BATCHES[work][2])


def _show_an_interval(work, whole, count, peer_seconds, target):
    each = whole.seconds / count
    show(work, whole._replace(seconds=each), each / peer_seconds, "PyPSA", target)
    print(f"  It took {whole.processor_seconds / count:.3f} s of processor time, apart from PostgreSQL's.")


def _round(home, scratch):
    """PyPSA and we take turns, so that a slow spell of the machine falls on both."""
    command = [grid.PEERS / "bin" / "python", Path(__file__).with_name("peer.py"), scratch]
    peer = json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[-1])
    batches = {work: _batch(home, flags, unconstrained) for work, (flags, unconstrained, _) in BATCHES.items()}
    return peer, batches, json.loads(in_shell(home, "running_dispatch"))


def _batch(home, flags, unconstrained, span=grid.BATCH):
    home.database.execute("UPDATE dispatch_line SET local = %s", [not unconstrained])  # a local line is no congestion
    whole = home.timed("dispatch", span, *flags)
    assert ",no," not in home.output("export", "dispatch-runs", span), "an interval did not converge"
    return whole


def _projection(home):
    """Every unit takes five hours to ramp over its range, and load falls by a third at night."""
    home.database.execute("UPDATE registry_registration SET ramp_up = max_mw / 300, ramp_down = max_mw / 300")
    home.timed("load", grid.write_day_of_load(home, "2026-08-02"))
    measured = home.timed("dispatch", "2026-08-02", "--projection", "day-ahead")
    home.database.execute("UPDATE registry_registration SET ramp_up = NULL, ramp_down = NULL")
    return measured
