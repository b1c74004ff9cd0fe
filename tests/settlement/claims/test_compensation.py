"""N1 makes 10 MWh at ₱1,000 in each of two intervals, either side of midnight. C1 withdraws 6 and M1 2."""

import pytest

from wesm.core.errors import WesmError

ENDS = ("2026-06-21 00:00", "2026-06-21 00:05")
SPAN = "2026-06-21T00:00..2026-06-21T00:05"
CLAIMS = "claim,resource,ground,first_interval,last_interval,approved_cost\n"


def both(header, *rows):
    return "\n".join([f"interval_end,{header}", *(f"{end},{row}" for end in ENDS for row in rows)])


def market(wesm, flag, constrained_on=""):
    schedules = {"N1": 120, "S1": 0, "C1": -72, "M1": -24}
    wesm.load(
        prices=both(
            "resource,price,schedule_mw,flag,constrained_on_mw",
            *(f"{code},1000,{mw},{flag},{constrained_on}" for code, mw in schedules.items()),
        ),
        meter=both("resource,mwh", "N1,10", "S1,0", "C1,-6", "M1,-2"),
    )


def claim(wesm, ground, cost=60_000, **files):
    wesm.load(claims=f"{CLAIMS}K1,N1,{ground},{ENDS[0]},{ENDS[1]},{cost}\n", **files)
    wesm("settle", SPAN)
    return {row["participant"]: row["amount"] for row in wesm.rows("totals", SPAN) if "compensation" in row["charge"]}


def must_run(minimum, reason="must-run"):
    return f"resource,first_interval,last_interval,reason,min_mw\nN1,{ENDS[0]},{ENDS[1]},{reason},{minimum}\n"


@pytest.mark.parametrize(("ground", "flag"), [("intervention", "AP"), ("mitigation", "SEC")])
def test_the_cost_less_what_was_earned_is_recovered_by_withdrawal(registered, ground, flag):
    market(registered, flag)
    assert claim(registered, ground) == {"NORTH": "40000.00", "CITY": "-30000.00", "MILL": "-10000.00"}
    working = "min(60,000 − 20,000, 40,000)" if ground == "intervention" else "60,000 − 20,000"
    assert f"max({working}, 0) = 40,000" in registered("explain", "N1", ENDS[1])
    assert "agrees" in registered("verify", SPAN)


def test_contracts_and_incidental_energy_are_not_eligible(registered):
    market(registered, "OK")
    files = {"bcq": both("seller,buyer,mwh", "N1,C1,4"), "incidental": both("resource,incidental_mwh", "N1,1")}
    # 60,000 × 10/20 − 10 × 1,000
    assert claim(registered, "must-run", limits=must_run(120), **files)["NORTH"] == "20000.00"


def test_a_unit_that_a_security_limit_holds_up_claims_as_must_run(registered):
    market(registered, "OK")
    for other in (must_run(120, "testing"), must_run(120, "security").replace("min_mw", "max_mw")):
        with pytest.raises(WesmError, match=r"not designated must-run .* nor held up for security"):
            claim(registered, "must-run", limits=other)
    assert claim(registered, "must-run", limits=must_run(120, "security"))["NORTH"] == "40000.00"
    assert "00:05: no incidental energy is loaded for N1, so none is deducted" in registered("settle", SPAN)


def test_an_intervention_claim_never_pays_more_than_the_cost_less_all_that_was_earned(registered):
    market(registered, "AP")
    dearer = f"interval_end,resource,price,schedule_mw,flag\n{ENDS[1]},N1,4500,120,AP"
    incidental = f"interval_end,resource,incidental_mwh\n{ENDS[1]},N1,10"
    # The first interval alone would claim 30,000 − 10,000, but the two together earned 55,000 of the 60,000.
    assert claim(registered, "intervention", dearer=dearer, incidental=incidental)["NORTH"] == "5000.00"
    assert "60,000 − 55,000 = 5,000" in registered("explain", "N1", ENDS[1])


def test_constrained_on_pays_for_at_most_that_quantity(registered):
    market(registered, "PSM", constrained_on=24)
    assert claim(registered, "constrained-on")["NORTH"] == "8000.00"  # 60,000 × 4/20 − 4 × 1,000


@pytest.mark.parametrize(
    ("cost", "files"),
    [
        (60_000, {"limits": must_run(100)}),
        (60_000, {"limits": must_run(120), "bcq": both("seller,buyer,mwh", "N1,C1,11")}),
        (19_000, {"limits": must_run(120)}),
    ],
    ids=["scheduled beyond the minimum", "fully contracted", "earned its cost"],
)
def test_nothing_is_paid(registered, cost, files):
    market(registered, "OK")
    assert claim(registered, "must-run", cost, **files) == {}


@pytest.mark.parametrize("ground", ["intervention", "must-run", "constrained-on", "mitigation"])
def test_a_claim_that_does_not_meet_its_ground_is_refused(registered, ground):
    market(registered, "OK")
    with pytest.raises(WesmError, match=f"line 2: ground: Claim K1 does not meet the ground {ground}"):
        claim(registered, ground)


def test_no_interval_is_compensated_twice(registered):
    market(registered, "AP")
    claim(registered, "intervention")
    with pytest.raises(WesmError, match="compensated twice"):
        registered.load(claims=f"{CLAIMS}K2,N1,intervention,{ENDS[1]},{ENDS[1]},5\n")


def test_only_an_approved_claim_is_paid(registered):
    market(registered, "AP")
    registered.load(filed=f"{CLAIMS.strip()},status\nK1,N1,intervention,{ENDS[0]},{ENDS[1]},,filed\n")
    registered("settle", SPAN)
    assert "compensation" not in registered("export", "totals", SPAN)


def test_a_must_run_unit_with_no_schedule_is_named(registered):
    registered.load(
        stop=f"region,first_interval,last_interval\nLUZON,{ENDS[0]},{ENDS[1]}",
        earlier=both("resource,price,schedule_mw,flag", "N1,1000,1,OK").replace("06-21", "06-14"),
        snapshots=both("resource,snapshot_mw", "N1,120", "S1,0", "C1,-72", "M1,-24"),
        meter=both("resource,mwh", "N1,10", "S1,0", "C1,-6", "M1,-2"),
    )
    assert claim(registered, "must-run", limits=must_run(120))["NORTH"] == "40000.00"
    assert "N1 has no schedule, so it counts as held at its minimum" in registered("settle", SPAN)
