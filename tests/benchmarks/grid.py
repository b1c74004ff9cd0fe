"""PGLib's 1,354-bus grid, with ten made-up blocks a generator that change in every interval."""

import csv
import json
import random
from pathlib import Path

from wesm.core.calendar import Span, interval_label

PEERS = Path(".venv-peers")
LOAD_SHAPE = (72, 69, 67, 66, 66, 68, 72, 78, 86, 92, 95, 95, 94, 97, 97, 94, 91, 93, 100, 100, 97, 92, 84, 77)
BATCH = Span.parse("2026-08-01T10:05..2026-08-01T14:00")


def case_file():
    return next(PEERS.rglob("pglib_opf_case1354_pegase.m")).absolute()


def write_case(home, folder, span=BATCH):
    """Loads the grid, and writes its offers and loads for the span. Returns its generators and lines."""
    home.timed("load", case_file())
    query = home.database.execute
    units = json.loads(home.output("shell", "-v0", "-c", "from tests.benchmarks.grid_units import main; main()"))
    draw, offers, forecasts = random.Random(1), [], []
    for interval in span:
        level = draw.uniform(0.9, 1)
        for code, _, kind, scheduling, lowest, highest, forecast, cost in units:
            if kind == "customer":
                forecasts.append((interval_label(interval), code, round(forecast * level, 3)))
            elif scheduling == "scheduled":
                size, price = round((highest - min(lowest, 0)) / 10, 3), 100 * cost * draw.uniform(0.9, 1.1)
                offers += [
                    (interval_label(interval), code, "energy", size, round(price * (1 + step / 20), 2))
                    for step in range(10)
                ]
    write(folder / "offers.csv", "interval_end resource product mw price", offers)
    write(folder / "forecasts.csv", "interval_end resource forecast_mw", forecasts)
    home.timed("load", folder / "offers.csv", folder / "forecasts.csv")
    write(folder / "units.csv", "resource node kind class min_mw max_mw forecast_mw cost", units)
    lines = query(
        "SELECT l.code, a.code, b.code, r, x, limit_mw FROM dispatch_line l "
        "JOIN registry_node a ON a.id = from_node_id JOIN registry_node b ON b.id = to_node_id ORDER BY 1"
    ).fetchall()
    write(folder / "lines.csv", "line from_node to_node r x limit_mw", lines)
    return [unit for unit in units if unit[2:4] == ["generator", "scheduled"]], lines


def write_day_of_load(home, day):
    with (home.folder.parent / "units.csv").open() as file:
        customers = [row for row in csv.DictReader(file) if row["kind"] == "customer"]
    hours = zip(list(Span.parse(day))[11::12], LOAD_SHAPE, strict=True)
    rows = [
        (interval_label(hour), row["resource"], round(float(row["forecast_mw"]) * share / 100, 3))
        for hour, share in hours
        for row in customers
    ]
    write(path := home.folder.parent / "day.csv", "interval_end resource forecast_mw", rows)
    return path


def add_reserves_and_contingencies(home, generators, lines, folder):
    draw, products = random.Random(2), ("regulation-up", "regulation-down", "contingency", "dispatchable")
    offers = [
        ("", code, product, round(highest / 10, 3), draw.randint(50, 900))
        for code, *_, highest, _, _ in generators
        for product in products
    ]
    write(folder / "reserves.csv", "interval_end resource product mw price", offers)
    write(
        folder / "required.csv",
        "interval_end region product required_mw",
        [("", "SYSTEM", each, 1000) for each in products],
    )
    listed = {line[0] for line in draw.sample(lines, 100)}
    # PGLib has no emergency ratings beyond the normal ones, so these are a quarter higher.
    rated = [(*line, line[5] and line[5] * 5 / 4, "yes" if line[0] in listed else "no") for line in lines]
    write(folder / "rated.csv", "line from_node to_node r x limit_mw contingency_limit_mw contingency", rated)
    home.timed("load", *(folder / f"{name}.csv" for name in ("reserves", "required", "rated")))


def write(path, header, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])
