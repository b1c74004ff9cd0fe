"""A national market that is fed every five minutes, with three years of statements and payments."""

import json
from datetime import UTC, datetime, timedelta
from statistics import median

from tests.benchmarks.market import NationalMarket
from tests.benchmarks.measuring import Home, Measured, show
from wesm.core.calendar import Span, local_day

PLAIN = "A list of 100 participants"
PAGES = {
    PLAIN: "/admin/registry/participant/",
    "Home": "/admin/",
    "Accounts": "/office/accounts/",
    "One account": "/office/accounts/201/",
    "Credit cover": "/office/credit/",
    "One member's cover": "/office/credit/201/",
    "Periods": "/office/periods/",
    "Submissions": "/admin/marketdata/submission/",
    "Statements": "/admin/billing/statement/",
}


def in_shell(home, module, *arguments):
    return home.output("shell", "-v0", "-c", f"from tests.benchmarks.{module} import main; main(*{arguments!r})")


def feed(home, market, day, folder, intervals=288):
    """Load a file of prices and one of meter data for each interval, and return the median seconds of a load."""
    folder.mkdir()
    for name, rows in {"prices": market.prices(day), "meter": market.meter(day)}.items():
        for number, part in enumerate(rows.partition_by("interval_end")[:intervals]):
            part.write_csv(folder / f"{number:03}-{name}.csv", float_precision=4 if name == "prices" else 6)
    return Measured(median(json.loads(in_shell(home, "feeding", str(folder)))))


def stored_gb(home):
    home.database.execute("VACUUM (FULL, ANALYZE) marketdata_coverage")  # whose dead rows' room is used again
    return home.stored_gb()


def aged(scratch):
    home, market, today = Home(scratch / "home"), NationalMarket(), local_day(datetime.now(UTC))
    first, fed, last = Span.of_days(today - timedelta(days=2), today).by_day()
    market.write(scratch / "first-day", first)
    market.bcqs(fed).write_csv(scratch / "bcq.csv", float_precision=6)
    home.timed("load", scratch / "first-day")
    empty = stored_gb(home)
    young = feed(home, market, fed, scratch / "fed")
    files = stored_gb(home) - empty
    bcqs, run = home.timed("load", scratch / "bcq.csv"), home.timed("settle", fed)
    for what, gb in (
        ("five-minute prices and meter data", files),
        ("BCQs", bcqs.stored_gb),
        ("one run", run.stored_gb),
    ):
        print(f"  A day of {what}: {gb * 2**10:.1f} MB, so {gb * 365:.1f} GB a year")
    print(" ", in_shell(home, "three_years").strip())
    home.database.execute("ANALYZE")
    show("Load a five-minute file, in a new home", young)
    old = feed(home, market, last, scratch / "fed-later", 24)
    show("The same, in the aged home", old, old.seconds / young.seconds, "the new")
    seconds = json.loads(in_shell(home, "pages", PAGES))
    for page, each in seconds.items():
        show(page, Measured(each), each / seconds[PLAIN], "the list")
    paid = json.loads(in_shell(home, "payments"))
    print(f"  Eight payments at once: {sum(paid['succeeded'])} of {len(paid['succeeded'])} succeeded")
    for which, held in (("median", median(paid["held"])), ("longest", max(paid["held"]))):
        show(f"The commit lock held by one, {which}", Measured(held), held / seconds[PLAIN], "the list")
