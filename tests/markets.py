"""The made-up markets that tests start from. Each is built once in a run.

A market is a fixture that gives the commands on it. The test runs in a transaction on its worker's copy of the
market's database, so it may change anything.
"""

import tempfile
from functools import cache
from pathlib import Path

import pytest

from tests.commands import Wesm
from tests.databases import migrated_template, new_database, template_database, use_database
from tests.dispatch.two_nodes import LINES, OFFERS
from tests.settlement.runs.markets import Market
from wesm.core.calendar import Span, interval_label

SCENARIOS = Path(__file__).parent / "scenarios"
MONTH, BUSY = "2026-03", "2026-03-10 10:00"
THREE_MONTHS = ("2026-03", "2026-04", "2026-05")

_markets = {}  # by name: the function that builds it, and the name of the market that it starts from


def shared_market(after=None):
    """Declare a market, as a function that builds it from the one named. No other fixture may have its name."""

    def declare(build):
        _markets[build.__name__] = build, after

        @pytest.fixture(name=build.__name__)
        def fixture(wesm, markets_in_database):
            for name in lineage(build.__name__):  # a test that names two unrelated markets has to build the second
                if name not in markets_in_database:
                    _markets[name][0](wesm)
                    markets_in_database.append(name)
            return wesm

        return fixture

    return declare


def lineage(name):
    """The markets that this one is built on, and then itself."""
    return [*lineage(_markets[name][1]), name] if name else []


def fullest_market(fixture_names):
    return max((name for name in fixture_names if name in _markets), key=lambda name: len(lineage(name)), default=None)


def market_template(name):
    """The name of the template database that holds the market, or no market for None."""
    if name is None:
        return migrated_template()
    build, after = _markets[name]

    def fill(database):
        use_database(database)
        with tempfile.TemporaryDirectory() as folder:
            build(Wesm(Path(folder)))

    return template_database(name, fill, lambda: market_template(after))


@cache
def workers_copy(name):
    return new_database(market_template(name))


def write_month(folder, period=MONTH):
    """The on-paper interval at 10:00 on the 10th, in a period with the same prices and otherwise no energy.

    SOUTH is zero-rated, and the market fee is ₱2 a MWh.
    """
    folder.mkdir()
    busy, ends = f"{period}-10 10:00", [interval_label(interval) for interval in Span.of_period(period)]
    for path in (SCENARIOS / "on-paper").iterdir():
        header, *rows = path.read_text().replace("2026-06-25 10:00", busy).splitlines()
        if path.stem in ("prices", "meter"):
            idle = rows if path.stem == "prices" else [f"{row.rpartition(',')[0]},0" for row in rows]
            rows += [row.replace(busy, end) for end in ends if end != busy for row in idle]
        if path.stem == "participants":
            header, rows = f"{header},vat", [f"{row},{'zero-rated' if 'SOUTH' in row else ''}" for row in rows]
        (folder / path.name).write_text("\n".join([header, *rows, ""]))
    (folder / "parameters.csv").write_text("parameter,value,valid_from\nmarket_fee_rate,2,2026-01-01\n")
    return folder


@shared_market()
def registered(wesm):
    """The on-paper scenario's participants and resources."""
    wesm("load", SCENARIOS / "on-paper" / "participants.csv", SCENARIOS / "on-paper" / "resources.csv")


@shared_market()
def on_paper(wesm):
    wesm("load", SCENARIOS / "on-paper")


@shared_market(after="on_paper")
def on_paper_settled(wesm):
    wesm("settle", "2026-06-25T10:00")


@shared_market()
def month(wesm):
    """`write_month`'s period, settled."""
    wesm("load", write_month(wesm.folder / "input"))
    wesm("settle", MONTH)


@shared_market(after="month")
def month_with_preliminary(wesm):
    wesm("issue", MONTH, "--stage", "preliminary")


@shared_market(after="month")
def month_with_final(wesm):
    wesm("issue", MONTH, "--stage", "final")


@shared_market(after="month_with_preliminary")
def month_with_both_issues(wesm):
    wesm("issue", MONTH, "--stage", "final")


@shared_market(after="month")
def month_due_on_24_april(wesm):
    """CITY owes 289,082.34 on S-000001, and NORTH and SOUTH are owed 158,932.34 and 129,950.00. Interest is 9%."""
    wesm.load(rate="parameter,value,valid_from\ndefault_interest_percent,9%,2026-04-01\n")
    wesm("issue", MONTH, "--stage", "final", "--dated", "2026-04-13", "--due", "2026-04-24")


@shared_market(after="month_due_on_24_april")
def month_paid_short(wesm):
    """CITY has paid all but 100,000, which costs it 25 a day."""
    wesm.load(short="statement,paid_on,reference,amount,security\n1,2026-04-24,BANK-1,-189082.34,\n")


@shared_market(after="month")
def month_due_on_25_april(wesm):
    """After a preliminary issue, and with interest of 0.1% a day."""
    rates = "default_interest_percent,36,2026-01-01\ninterest_year_days,360,2026-01-01\n"
    wesm.load(rates=f"parameter,value,valid_from\n{rates}")
    wesm("issue", MONTH, "--stage", "preliminary", "--dated", "2026-04-01")
    wesm("issue", MONTH, "--stage", "final", "--dated", "2026-04-10", "--due", "2026-04-25")


@shared_market(after="month")
def three_billed_months(wesm):
    for period in THREE_MONTHS[1:]:
        wesm("load", write_month(wesm.folder / period, period))
        wesm("settle", period)
    for period in THREE_MONTHS:
        wesm("issue", period, "--stage", "final")


@shared_market()
def two_nodes(wesm):
    """Cheap power at A, and dear power and 150 MW of load at B, across a 100 MW line."""
    wesm.load(
        participants="participant,name\nP,Power\nQ,Quarry",
        nodes="node,region\nA,LUZON\nB,VISAYAS",
        lines=LINES + "AB,A,B,0,0.1,100",
        resources="resource,participant,kind,region,node\nCHEAP,P,generator,LUZON,A\nDEAR,Q,generator,VISAYAS,B\nL,Q,customer,VISAYAS,B",
        offers=OFFERS + ",CHEAP,energy,300,1000\n,DEAR,energy,300,4000",
        forecasts="interval_end,resource,forecast_mw\n,L,150",
    )


@shared_market()
def two_regions(wesm):
    """Luzon and Visayas, with no prices yet."""
    Market(wesm).set_up()
