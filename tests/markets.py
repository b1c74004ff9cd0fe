"""The made-up markets that tests start from. Each is built once in a run.

A market is a fixture that gives the commands on it. The test runs in a transaction on its worker's copy of the
market's database, so it may change anything.
"""

import tempfile
from functools import cache
from pathlib import Path

import pytest
from django.contrib.auth.models import Group, User

from office.models import Timetable
from settlement.billing.models import Filing
from tests.commands import Wesm
from tests.databases import migrated_template, new_database, template_database, use_database
from tests.dispatch.two_nodes import LINES, OFFERS
from tests.settlement.runs.markets import Market
from wesm.core.calendar import Span, interval_label
from wesm.registry.models import Zone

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


@shared_market(after="month")
def months_that_look_back(wesm):
    """March is final and April preliminary. April's prices are raw, and a claim spans the midnight between them."""
    prices = write_month(wesm.folder / "april", THREE_MONTHS[1]) / "prices.csv"
    prices.write_text(prices.read_text().replace(",OK", ","))
    wesm("load", prices.parent)
    span = "2026-03-25 23:00,2026-03-26 01:00"
    wesm.load(
        limit=f"resource,first_interval,last_interval,reason,min_mw\nN1,{span},must-run,900\n",
        claim=f"claim,resource,ground,first_interval,last_interval,approved_cost\nC1,N1,must-run,{span},1000\n",
    )
    wesm("settle", THREE_MONTHS[1])
    wesm("issue", MONTH, "--stage", "final")
    wesm("issue", THREE_MONTHS[1], "--stage", "preliminary")


@shared_market(after="month_due_on_24_april")
def one_of_each_record(wesm):
    """The last record of each kind that has a file came in a file of its own."""
    span, timed = "2026-06-05 10:00,2026-06-05 11:00", "first_interval,last_interval"
    files = [
        "node,region\nA,LUZON\nB,LUZON",
        "node,region\nSPARE,LUZON",
        "line,from_node,to_node,r,x,limit_mw\nAB,A,B,0,0.1,100",
        "line,from_node,to_node,r,x,limit_mw\nSPARE,A,B,0,0.1,100",
        "link,from_node,to_node,forward_mw,reverse_mw,loss_percent\nH1,A,B,9,9,0",
        "link,from_node,to_node,forward_mw,reverse_mw,loss_percent\nH2,A,B,9,9,0",
        "branch_group,limit_mw\nBG,9",
        "branch_group,limit_mw\nSPARE,9",
        "branch_group,line,factor\nBG,AB,1",
        "contingency,line\nTOWER,AB",
        f"link,{timed},forward_mw,reverse_mw\nH1,{span},5,5",
        "provider_cap,product,cap_mw\nPC,contingency,9",
        "provider_cap,product,cap_mw\nSPARE,contingency,9",
        "provider_cap,participant,resource\nPC,NORTH,",
        f"first_out,last_out,line,reason\n{span},AB,Repair",
        f"line,{timed},rating_mw\nAB,{span},9",
        f"link,{timed},direction\nH1,{span},forward",
        f"{timed},error,line\n{span},Wrong limit,AB",
        "participant,name\nSPARE,Made up",
        "participant,name,billed_through,valid_from\nMILL,Mill,SOUTH,2199-01-01",
        "participant,vat,valid_from\nNORTH,zero-rated,2026-03-01",
        "resource,participant,kind,region,max_mw,valid_from\nNEW,NORTH,generator,LUZON,100,2026-07-01",
        "TRADING_DAY_ID,TP_NAME,RESOURCE_NAME,MAXIMUM_CAPACITY\n20260625,NORTH,N1,1200",
        "meter,resource,direction\nM-1,N1,delivered",
        "seller,buyer,title\nS1,M1,Supply",
        "right,sending,receiving,mw,loss_percent\nR1,N1,C1,9,0",
        "parameter,value,valid_from\nvat_rate,0.125,2026-03-01",
        f"resource,{timed},reason,min_mw\nN1,{span},must-run,9",
        f"resource,{timed},reason,min_mw,max_mw\nS1,{span},testing,9,99",
        "island,resource\nISLE,S1",
        f"region,{timed}\nLUZON,{span}",
        f"resource,{timed},approved_price\nN1,{span},9",
        "resource,period,rate\nN1,2026-06,9",
        f"claim,resource,ground,{timed},approved_cost\nC1,N1,must-run,{span},9",
        f"adjustment,period,participant,amount,counterparty,reason\nA1,{MONTH},NORTH,9,,Made up",
        "holiday,name\n2026-06-24,Made up",
        "day,t_bill_percent\n2026-06-25,9",
        f"period,flowed_back_on,amount\n{MONTH},2026-06-01,9",
        "security,participant,kind,amount,valid_from\nB1,MILL,bond,9,",
        "statement,paid_on,amount\n1,2026-04-01,-9",
        "participant,withholding_agent,withholding_exempt,valid_from\nCITY,no,no,2026-07-01",
        "participant,member_category,valid_from\nCITY,other,2026-07-01",
        f"period,credited_on,interest_earned\n{MONTH},2026-06-01,9",
        "participant,required_security,valid_from\nCITY,9,2026-06-01",
        "participant,bank,account_name,account_number,status\nNORTH,Made-up Bank,North,0012-34,approved",
    ]
    for number, text in enumerate(files):
        wesm.load(**{f"record{number}": text})
    Zone.objects.create(code="Z")
    Filing.objects.create(subject=MONTH, filed_on="2026-06-01")
    Timetable.objects.create(name="Daily", next_start="2199-01-01T00:00+08:00")
    Group.objects.create(name="Spare")
    User.objects.create_user("spare")


@shared_market()
def badly_metered(wesm):
    """On 25 June, G (120 MW) injects about 9 MWh an interval and L withdraws about 8, at ₱1,000 a MWh.

    G reads 90 at 10:00. L has no value from 12:05 to 14:00.
    """
    ends = [interval_label(each) for each in Span.parse("2026-06-25")]
    values = {(end, code): f"{mwh}.{at % 2}" for at, end in enumerate(ends) for code, mwh in (("G", 9), ("L", -8))}
    values["2026-06-25 10:00", "G"] = "90"
    read = {key: mwh for key, mwh in values.items() if not (key[1] == "L" and "12:05" <= key[0][11:] <= "14:00")}
    wesm.load(
        participants="participant,name\nP,Power\nQ,Quarry",
        resources="resource,participant,kind,region,max_mw\nG,P,generator,LUZON,120\nL,Q,customer,LUZON,",
        prices="interval_end,resource,price,schedule_mw,flag\n"
        + "".join(f"{end},G,1000,108,OK\n{end},L,1000,-96,OK\n" for end in ends),
        meter="interval_end,resource,mwh\n" + "".join(f"{end},{code},{mwh}\n" for (end, code), mwh in read.items()),
    )
