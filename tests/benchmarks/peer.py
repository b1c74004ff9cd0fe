"""PyPSA on the same market. It runs in an environment of its own, and prints its seconds an interval."""

import json
import logging
import sys
import time
from pathlib import Path
from statistics import median

import pandas as pd
import pypsa

QUIET = {"solver_name": "highs", "solver_options": {"output_flag": False}}


def network(folder, interval):
    lines, units, offers, loads = (
        pd.read_csv(folder / f"{name}.csv", dtype={"node": str, "from_node": str, "to_node": str})
        for name in ("lines", "units", "offers", "forecasts")
    )
    units = units.set_index("resource")
    offers, loads = (
        rows[rows.interval_end == offers.interval_end.unique()[interval]].reset_index() for rows in (offers, loads)
    )
    grid = pypsa.Network()
    grid.add("Bus", pd.concat([lines.from_node, lines.to_node]).unique())
    grid.add(
        "Line",
        lines.line.values,
        bus0=lines.from_node.values,
        bus1=lines.to_node.values,
        x=lines.x.values / 100,
        s_nom=lines.limit_mw.values,
    )
    # A block's floor is its part of the unit's minimum. A negative minimum is a load, which the blocks stack on.
    below = offers.groupby("resource").cumcount() * offers.mw
    floor = ((units.min_mw[offers.resource].values - below) / offers.mw).clip(0, 1)
    grid.add(
        "Generator",
        [f"B{at}" for at in offers.index],
        bus=units.node[offers.resource].values,
        p_nom=offers.mw.values,
        p_min_pu=floor.values,
        marginal_cost=offers.price.values,
    )
    fixed = pd.concat(
        [
            loads.set_index("resource").forecast_mw,
            -units[units["class"] != "scheduled"].forecast_mw,
            -units[units.min_mw < 0].min_mw,
        ]
    )
    grid.add("Load", fixed.index.values, bus=units.node[fixed.index].values, p_set=fixed.values)
    return grid


def seconds(work):
    started = time.monotonic()
    assert work()[0] == "ok"
    return time.monotonic() - started


def main(folder):
    logging.disable(logging.WARNING)
    grids = [network(folder, interval) for interval in range(4)]
    ordinary = [seconds(lambda grid=grid: grid.optimize(**QUIET)) for grid in grids]
    model = grids[0].optimize.create_model()
    balance = model.constraints["Bus-nodal_balance"]
    model.solve("highs", io_api="direct", output_flag=False)

    def with_less_load():
        balance.rhs = balance.rhs * 0.995
        return model.solve("highs", io_api="direct", output_flag=False)

    kept = [seconds(with_less_load) for _ in range(4)]
    print(json.dumps({"ordinary": median(ordinary[1:]), "kept": median(kept), "version": pypsa.__version__}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
