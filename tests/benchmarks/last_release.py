"""The same work by release 0.2.0 and by this code, in turns."""

import json
import subprocess
import sys
from statistics import median

from tests.benchmarks import grid
from tests.benchmarks.aged import in_shell
from tests.benchmarks.market import NationalMarket
from tests.benchmarks.measuring import Home, Measured, show
from tests.benchmarks.settling import PERIOD, bill
from wesm.core.calendar import Span

COMMIT, AGAINST = "c5483c0", "0.2.0's"
PAGES = {
    "Home": "/admin/",
    "Accounts": "/office/accounts/",
    "Credit cover": "/office/credit/",
    "One member's cover": "/office/credit/201/",
}


def last_release(scratch):
    (source := scratch / "source").mkdir(parents=True)
    archive = subprocess.run(["git", "archive", COMMIT], capture_output=True, check=True).stdout
    subprocess.run(["tar", "--extract"], input=archive, cwd=source, check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", source], check=True)
    homes = Home(scratch / "then", source), Home(scratch / "now")
    turns = [[home.timed("export", "parameters", "2026-08-01") for home in homes] for _ in range(7)]
    compare("A command that does almost nothing", *map(median, zip(*turns, strict=True)), 0.5)
    turns = [[home.timed("--help") for home in homes] for _ in range(7)]
    compare("The list of commands", *map(median, zip(*turns, strict=True)))
    NationalMarket().write(scratch / "input", Span.of_period(PERIOD))
    compare("Load the month", *(home.timed("load", scratch / "input") for home in homes))
    compare("Settle the month", *(home.timed("settle", PERIOD) for home in homes), 0.67)
    compare("Issue, write 400 statements and the report", *(bill(home, home.folder / "out") for home in homes))
    pages(Home(scratch / "accounts", source))
    dispatch([Home(scratch / "grid-then" / "home", source), Home(scratch / "grid-now" / "home")])


def pages(home):
    """That release's benchmark writes three years of accounts, which this code then upgrades."""
    in_shell(home, "three_years")
    home.database.execute("ANALYZE")
    then = json.loads(in_shell(home, "pages", PAGES))
    home.source = None
    show("Upgrade three years of accounts", home.timed("shell", "-c", "pass"))
    home.database.execute("ANALYZE")
    now = json.loads(in_shell(home, "pages", PAGES))
    for page in PAGES:
        compare(page, Measured(then[page]), Measured(now[page]))
    compare("The slowest of these pages", Measured(max(then.values())), Measured(max(now.values())), 0.25)
    after = max(json.loads(in_shell(home, "pages", PAGES, True)).values())
    compare("The same, just after a payment", Measured(max(then.values())), Measured(after))


def dispatch(homes):
    """The batch of 48 intervals with the unconstrained solve. Losses are off and on by turns, as in `dispatching`."""
    then, now = homes
    grid.write_case(now, folder := now.folder.parent)
    then.timed("load", grid.case_file())
    then.timed("load", folder / "offers.csv", folder / "forecasts.csv")
    for home in homes:
        home.database.execute("UPDATE dispatch_line SET local = false")
    kinds = {"lossless": ["--no-losses"], "with losses": []}
    rounds = [[[x.timed("dispatch", grid.BATCH, *flags) for x in homes] for flags in kinds.values()] for _ in range(3)]
    for kind, turns in zip(kinds, zip(*rounds, strict=True), strict=True):
        compare(f"Dispatch 48 intervals, {kind}", *map(median, zip(*turns, strict=True)))


def compare(work, then, now, target=None):
    show(work, now, now.seconds / then.seconds, f"{AGAINST} {then.seconds:.2f} s", target)
