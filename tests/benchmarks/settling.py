"""Settlement: a national month, ten times the resources, and a year of history."""

import time

from tests.benchmarks.market import NationalMarket
from tests.benchmarks.measuring import Home, Measured, show
from wesm.calendar import Span

PERIOD = "2026-08"
PAGES = """
import time
from django.contrib.auth.models import User
from django.test import Client
from settlement.billing.models import Statement
client, statement = Client(headers={"host": "localhost"}), Statement.objects.last()
client.force_login(User.objects.get_or_create(username="bench", is_superuser=True)[0])
run, period, own = statement.issue.run_id, statement.issue.period, f"statements/{statement.number}/"
pages = ["periods/", f"periods/{period}/", f"periods/{period}/missing/", f"runs/{run}/"]
pages += [f"issues/{statement.issue_id}/", "reports/"]
pages += [own, f"{own}energy/", f"{own}energy/{period}-20/", f"runs/{run}/lines/1/{period.span.last - 70}/"]
lists = ("billing/statement", "registry/registration", "registry/contract", "marketdata/submission", "runs/run")
def seconds(url):
    started = time.monotonic()
    assert client.get(url).status_code == 200, url
    return time.monotonic() - started
urls = ["/admin/", *(f"/office/{page}" for page in pages), *(f"/admin/{each}/" for each in lists)]
seconds("/office/token/")  # imports the pages
print(max(map(seconds, urls)))
"""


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


def slowest_page(home):
    return Measured(float(home.output("shell", "-v0", "-c", PAGES)))


def month(scratch):
    span, market, home = Span.of_period(PERIOD), NationalMarket(), Home(scratch / "home")
    market.write(scratch / "input", span)
    market.meter(span.by_day()[15]).write_csv(scratch / "correction.csv", float_precision=6)
    plain = plain_insert(home, market.size * len(span))
    show(f"PostgreSQL inserts {market.size * len(span):,} plain rows", plain)
    loaded = home.timed("load", scratch / "input")
    show("Load the month", loaded, loaded.seconds / plain.seconds, "the plain insert", 3)
    first = home.timed("settle", PERIOD)
    show("Settle the month", first, first.seconds / plain.seconds, "the plain insert", 1)
    home.timed("load", scratch / "correction.csv")
    again = home.timed("settle", PERIOD)
    show("Settle again, with a day corrected", again, again.seconds / first.seconds, "the first settlement", 0.15)
    print(
        f"  It stored {again.stored_gb / first.stored_gb:.3f}× the first one's {first.stored_gb:.2f} GB (target 0.15×)."
    )
    billed = home.timed("issue", PERIOD, "--stage", "final")
    billed += home.timed("report", "statements", PERIOD, "--no-lines", "--out", scratch / "out")
    billed += home.timed("report", "nss-monthly", PERIOD, "--out", scratch / "out")
    show(
        "Issue, write 400 statements and the report", billed, billed.seconds / first.seconds, "the first settlement", 2
    )
    show("The slowest page", slowest_page(home))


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
    """A tenth of the resources, to keep it short."""
    home, market, months = Home(scratch / "home"), NationalMarket(120), []
    for number in range(1, 14):
        period = f"{2025 + number // 12}-{number % 12 + 1:02}"
        market.write(scratch / period, Span.of_period(period))
        home.timed("load", scratch / period)
        settled = home.timed("settle", period)
        home.timed("issue", period, "--stage", "final")
        if number in (2, 13):  # the first month has no history to read, and so is quicker
            months.append({"Settle": settled, "The slowest page": slowest_page(home)})
    for work, late in months[1].items():
        show(f"{work}, with a year stored", late, late.seconds / months[0][work].seconds, "that with a month")
