"""Settlement: a national month, ten times the resources, and a year of history."""

import json
import time
from collections import defaultdict
from statistics import median
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl

from tests.benchmarks.market import NationalMarket
from tests.benchmarks.measuring import Home, Measured, show
from tests.benchmarks.site import serving
from wesm.core.calendar import Span

PERIOD = "2026-08"
FILE_REPORT = "Filing.objects.create(subject='{}', filed_on='2026-12-01')"


def plain_insert(home, rows):
    columns = ", ".join(f"amount_{number} bigint" for number in range(9))
    home.database.execute(f"CREATE TABLE plain (id bigint PRIMARY KEY, {columns})")
    started = time.monotonic()
    home.database.execute(
        f"INSERT INTO plain SELECT {', '.join(['n'] * 10)} FROM generate_series(1, %s::bigint) n", [rows]
    )
    seconds = time.monotonic() - started
    home.database.execute("DROP TABLE plain")
    return Measured(seconds)


def write_their_lines(market, span, path):
    """An amount for every line of the span. None is ours, so all are listed, which is the hardest case."""
    with path.open("wb") as file:
        for position, day in enumerate(span.by_day()):
            lines = market.meter(day).select("interval_end", "resource", energy=pl.col("mwh") * 5000)
            lines.write_csv(file, include_header=not position, float_precision=2)


def page_seconds(home):
    return json.loads(home.output("shell", "-v0", "-c", "from tests.benchmarks.pages import main; main()"))


def billing_steps(home, folder):
    return [
        home.timed("issue", PERIOD, "--stage", "final"),
        home.timed("report", "statements", PERIOD, "--no-lines", "--out", folder),
        home.timed("report", "nss-monthly", PERIOD, "--out", folder),
    ]


def bill(home, folder):
    return sum(billing_steps(home, folder), Measured(0))


def statements_from_a_worker(home):
    """The zip that a page or the API asks for. It is made before housekeeping starts on each member's own files."""
    with serving(home) as site:
        started = time.monotonic()
        site.wait_for(site.start_task("issues/1/zip"))
        return Measured(time.monotonic() - started)


def month(scratch, resources=1200):
    span, market, home = Span.of_period(PERIOD), NationalMarket(resources), Home(scratch / "home")
    market.write(scratch / "input", span)
    market.meter(span.by_day()[15]).write_csv(scratch / "correction.csv", float_precision=6)
    plain = plain_insert(home, market.size * len(span))
    show(f"PostgreSQL inserts {market.size * len(span):,} plain rows", plain)
    loaded = home.timed("load", scratch / "input")
    show("Load the month", loaded, loaded.seconds / plain.seconds, "the plain insert", 0.8)
    first = home.timed("settle", PERIOD)
    show("Settle the month", first, first.seconds / plain.seconds, "the plain insert")
    tried = home.timed("what-if", PERIOD, scratch / "correction.csv")
    corrected = home.timed("load", scratch / "correction.csv")
    again = home.timed("settle", PERIOD)
    show("Settle again, with a day corrected", again, again.seconds / first.seconds, "the first settlement", 0.1)
    print(
        f"  It stored {again.stored_gb / first.stored_gb:.3f}× the first one's {first.stored_gb:.2f} GB (target 0.15×)."
    )
    for_real = corrected.seconds + again.seconds
    show("What if that day were corrected", tried, tried.seconds / for_real, "loading it and settling again", 1)
    print(f"  That is {tried.seconds / again.seconds:.2f}× settling again alone.")
    _, written, _ = steps = billing_steps(home, scratch / "out")
    billed = sum(steps, Measured(0))
    show("Issue, write 400 statements and the report", billed, billed.seconds / plain.seconds, "the plain insert", 0.5)
    show("  The statements alone", written, written.seconds / plain.seconds, "the plain insert")
    write_their_lines(market, span, scratch / "theirs.csv")
    show("Reconcile the month by line (target 2 GB)", home.timed("reconcile", scratch / "theirs.csv", PERIOD))
    pages = page_seconds(home)
    slowest = max(pages, key=pages.get)
    show(f"The slowest page ({slowest})", Measured(pages[slowest]))
    zipped = statements_from_a_worker(home)
    show("The statements from a worker, zipped", zipped, zipped.seconds / plain.seconds, "the plain insert")


def growth(scratch):
    span, runs = Span.parse("2026-08-01..2026-08-03"), []
    for resources in (1200, 12_000):
        home = Home(scratch / f"home-{resources}")
        NationalMarket(resources).write(scratch / f"input-{resources}", span)
        runs.append({"Load": home.timed("load", scratch / f"input-{resources}"), "Settle": home.timed("settle", span)})
    for work, large in runs[1].items():
        small = runs[0][work]
        show(f"{work} three days of 12,000 resources", large, large.seconds / small.seconds, "that of 1,200", 12)
        print(f"  It took {large.peak_gb / small.peak_gb:.1f}× the memory (target 10×).")


def history(scratch):
    """The same three months in two homes, after a year and after one month. A tenth of the size keeps it short."""
    old, young, market = Home(scratch / "old"), Home(scratch / "young"), NationalMarket(120)
    periods = [f"{2025 + number // 12}-{number % 12 + 1:02}" for number in range(15)]
    settled = {old: [], young: []}
    for period in periods:
        market.write(scratch / period, Span.of_period(period))
        for home in (old, young) if period in periods[-4:] else (old,):
            home.timed("load", scratch / period)
            settled[home].append(home.timed("settle", period))
            home.timed("issue", period, "--stage", "final")
            if period != periods[-1]:  # the home page shows each period until its report is filed
                home.output("shell", "-c", FILE_REPORT.format(period))
    late, early = (sum(settled[home][-3:], Measured(0)) for home in (old, young))
    show("Settle three months, with a year stored", late, late.seconds / early.seconds, "that with a month")
    late, early = page_seconds(old), page_seconds(young)
    show(f"All {len(late)} pages", Measured(sum(late.values())), sum(late.values()) / sum(early.values()), "the same")
    worst = max(late, key=lambda page: late[page] - early[page])
    show(f"The page that slows most ({worst})", Measured(late[worst]), late[worst] / early[worst], "the same")


def small_files(scratch):
    """A day's prices as one file, and as a zip with a file for each interval, which is how a live market sends them."""
    market, (first, *days) = NationalMarket(), Span.parse("2026-08-01..2026-08-06").by_day()
    homes = {name: Home(scratch / f"home-{name}") for name in ("prices.csv", "prices.zip")}
    market.write(scratch / "first-day", first)
    for home in homes.values():
        home.timed("load", scratch / "first-day")
        home.database.execute("ANALYZE")  # and not again, so the statistics know nothing of the later days
        home.database.execute("ALTER TABLE marketdata_priceseries SET (autovacuum_enabled = off)")
    times = defaultdict(list)
    for day in days:
        market.meter(day).write_csv(scratch / "meter.csv", float_precision=6)
        (prices := market.prices(day)).write_csv(scratch / "prices.csv", float_precision=4)
        with ZipFile(scratch / "prices.zip", "w", ZIP_DEFLATED) as archive:
            for number, rows in enumerate(prices.partition_by("interval_end")):
                archive.writestr(f"prices-{number:03}.csv", rows.write_csv(float_precision=4))
        for name, home in homes.items():
            home.timed("load", scratch / "meter.csv")
            for work, argument in (("Load", scratch / name), ("Settle", day), ("Verify", day)):
                times[work, name].append(home.timed(work.lower(), argument))
    for work, target in (("Load", 1.5), ("Settle", 1.2), ("Verify", 1.2)):
        one, many = (median(times[work, name]) for name in homes)
        show(f"{work} a day whose prices are 288 files", many, many.seconds / one.seconds, "the same as one", target)
    one, many = (median(each.stored_gb for each in times["Load", name]) * 2**10 for name in homes)
    print(f"They take {many:.1f} MB, against {one:.1f} MB as one file: {many / one:.2f}× (target 1.5×)")
