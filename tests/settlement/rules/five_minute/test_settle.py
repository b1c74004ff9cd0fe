import random
from fractions import Fraction

import polars as pl
import pytest

from settlement.rules.common import FLAGS, KINDS, SURPLUS_SHARES, settlement_region
from settlement.rules.five_minute.settle import settle
from tests.settlement.rules.five_minute.reference import settle_interval
from wesm.core.errors import WesmError
from wesm.core.units import ENERGY, POWER, PRICE

UNITS = {"price": PRICE, "loss": PRICE, "congestion": PRICE, "schedule": POWER, "metered": ENERGY}
SEEDS = range(12)


def resource(kind, price, metered, *, loss=0, congestion=0, flag="OK", schedule=None):
    numbers = {"price": price, "loss": loss, "congestion": congestion, "metered": metered}
    numbers["schedule"] = 12 * metered if schedule is None else schedule
    return {"kind": kind, "flag": flag} | {name: Fraction(value) for name, value in numbers.items()}


def frames(intervals):
    """From a (resources, BCQs) pair for each interval."""
    lines = [
        {**r, **{name: unit.scaled(r[name]) for name, unit in UNITS.items()}, "interval": number, "resource": code}
        for number, (resources, _) in enumerate(intervals)
        for code, r in resources.items()
    ]
    bcqs = [
        (number, *parties, ENERGY.scaled(mwh)) for number, (_, each) in enumerate(intervals) for *parties, mwh in each
    ]
    codes = dict.fromkeys(["seller", "buyer", "reference"], pl.Categorical)
    return (
        pl.DataFrame(
            lines, schema_overrides={"interval": pl.Int32, "resource": pl.Categorical, "kind": KINDS, "flag": FLAGS}
        ).with_columns(settlement_region=settlement_region(False)),
        pl.DataFrame(bcqs, {"interval": pl.Int32, **codes, "quantity": pl.Int64}, orient="row"),
    )


def amounts(lines, charge, interval=0):
    rows = lines.filter(interval=interval).select("resource", charge).iter_rows()
    return {code: Fraction(value, 10**6) for code, value in rows}


def random_intervals(seed, dearest=30_000, most_mwh=50):
    draw = random.Random(seed)

    def number(size, places):
        # Round numbers make ties and zeros common.
        return draw.choice(
            [0, size, -size, *[Fraction(draw.randint(-size * 10**places, size * 10**places), 10**places)] * 4]
        )

    intervals = []
    for _ in range(25):
        flags = draw.choice([["OK"], ["OK"], ["OK", "OK", "PSM", "AP"], ["SEC", "AP"]])
        resources = {
            code: resource(
                draw.choice(["generator", "customer", "storage"]),
                number(dearest, 4),
                number(most_mwh, 9),
                loss=number(dearest // 10, 4),
                congestion=number(dearest // 2, 4),
                flag=draw.choice(flags),
                schedule=number(12 * most_mwh, 4),
            )
            for code in draw.sample(["b", "B", "A10", "A2", "A_1", "Z", ".X"], draw.randint(2, 7))
        }
        pairs = sorted({tuple(draw.sample(sorted(resources), 2)) for _ in range(draw.randint(0, 5))})
        intervals.append(
            (resources, [(*pair, draw.choice(sorted(resources)), abs(number(most_mwh, 9))) for pair in pairs])
        )
    return intervals


@pytest.mark.parametrize("size", [{}, {"dearest": 10_000_000, "most_mwh": 20_000}], ids=["ordinary", "extreme"])
@pytest.mark.parametrize("seed", SEEDS)
def test_every_resources_amounts_match_an_independent_calculation(seed, size):
    intervals = random_intervals(seed, **size)
    lines = settle(*frames(intervals)).lines
    for number, interval in enumerate(intervals):
        assert {charge: amounts(lines, charge, number) for charge in ("energy", *SURPLUS_SHARES)} == settle_interval(
            *interval
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_each_interval_adds_up_to_zero(seed):
    settled = settle(*frames(random_intervals(seed)))
    for number, unallocated in settled.surplus.select("interval", "unallocated").iter_rows():
        assert (
            sum(sum(settled.lines.filter(interval=number)[charge].to_list()) for charge in ("energy", *SURPLUS_SHARES))
            == -unallocated
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_bcq_never_changes_the_surplus(seed):
    lines, bcqs = frames(random_intervals(seed))
    pools = ["total", "loss", "congestion", "pro_rata"]
    assert settle(lines, bcqs).surplus[pools].equals(settle(lines, bcqs.clear()).surplus[pools])


@pytest.mark.parametrize("seed", SEEDS)
def test_row_order_and_splitting_the_span_change_nothing(seed):
    whole = frames(random_intervals(seed))
    shuffled = [frame.sample(fraction=1, shuffle=True, seed=seed) for frame in whole]
    early = pl.col("interval") <= seed
    halves = [settle(*(frame.filter(half) for frame in shuffled)).lines for half in (early, ~early)]
    assert pl.concat(halves).sort("resource", "interval").equals(settle(*whole).lines.sort("resource", "interval"))


def test_a_deficit_is_borne_by_those_who_paid_less_than_the_generators_mean():
    resources = {
        "G": resource("generator", 1100, 30, loss=100),
        "A": resource("customer", 1000, -10, loss=0),  # 10 × (0 − 100) = −1,000
        "B": resource("customer", 800, -10, loss=-200),  # 10 × (−200 − 100) = −3,000
        "C": resource("customer", 1300, -10, loss=300),  # a positive term, which drops out
    }
    # The surplus is 31,000 − 33,000.
    assert amounts(settle(*frames([(resources, [])])).lines, "nss_loss") == {"A": -500, "B": -1500, "C": 0, "G": 0}


def test_the_pro_rata_pool_goes_to_customers_and_charging_storage_but_never_to_generators():
    resources = {
        "G": resource("generator", 100, 40, flag="AP"),
        "IDLE": resource("generator", 100, -2, flag="AP"),
        "BATTERY": resource("storage", 110, -10, flag="AP"),
        "TOWN": resource("customer", 110, -30, flag="AP"),
    }
    lines = settle(*frames([(resources, [])])).lines
    assert amounts(lines, "nss_pro_rata") == {"BATTERY": 150, "G": 0, "IDLE": 0, "TOWN": 450}


def test_with_no_customer_the_pool_stays_unallocated():
    settled = settle(*frames([({"G": resource("generator", 100, 3)}, [])]))
    assert settled.surplus["unallocated"].to_list() == [-300_000_000]


def test_an_amount_too_large_to_store_stops_the_run():
    resources = {"G": resource("generator", 10**7, 10**6), "L": resource("customer", 10**7, -(10**6))}
    with pytest.raises(WesmError, match="beyond what a line can hold"):
        settle(*frames([(resources, [])]))
