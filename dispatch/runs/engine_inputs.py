"""Converting pinned master data, parameters and rows of offers into the engine's objects."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from typing import Any

from dispatch.engine import market as engine
from dispatch.engine.market import Network, Unit
from dispatch.models.network import parse_flow_prices
from dispatch.runs.pinning import AC_FIELDS, ANGLE_FIELDS, float_or_none
from wesm.registry.catalogue import DEFAULT_MINUTES, DELIVERY_PARAMETERS

Row = Mapping[str, Any]


def _float_fields(row: Row, *same_names: str, **columns: str) -> dict[str, Any]:
    """Return pinned numbers by the engine's names for them. A field that an earlier release did not pin is None."""
    columns |= {name: name for name in same_names}
    return {name: float_or_none(row.get(column)) for name, column in columns.items()}


def unit_from(row: Row) -> Unit:
    return Unit(
        row["code"],
        row["at"],
        row["kind"],
        scheduling=row["scheduling"],
        pro_rata_group=row["pro_rata_group"],
        **_float_fields(row, "ramp_up", "ramp_down", "capacity_mwh", minimum="min_mw", maximum="max_mw"),
        **_float_fields(row, regulating_minimum="regulating_min_mw", regulating_maximum="regulating_max_mw"),
        **_float_fields(row, governor_response="governor_response_mw", governor_breakpoint="governor_breakpoint_mw"),
        droop_capacity=float_or_none(row["droop_capacity_mw"]),
        mandatory_response=float_or_none(row["mandatory_response_mw"]) or 0.0,
        efficiency=(float_or_none(row["efficiency_percent"]) or 100) / 100,
    )


def network_from(master_data: Row) -> Network:
    return Network(
        tuple(map(_node, master_data["nodes"])),
        tuple(map(_line, master_data["lines"])),
        tuple(map(_link, master_data["links"])),
        tuple(_branch_group(row, master_data["group lines"]) for row in master_data["groups"]),
        tuple(_contingencies(master_data.get("contingency lines", ()))),
    )


def _contingencies(rows: Sequence[Row]) -> Iterator[engine.Contingency]:
    for name in dict.fromkeys(row["of"] for row in rows):
        yield engine.Contingency(name, tuple(row["code"] for row in rows if row["of"] == name))


def _node(row: Row) -> engine.Node:
    ac_fields = {name: float(row[name]) for name in AC_FIELDS if row[name] is not None}
    return engine.Node(row["code"], row["region"], **ac_fields)


def _line(row: Row) -> engine.Line:
    same_names = ("r", "x", "shift_degrees", "charging", "tap", *ANGLE_FIELDS)
    numbers = _float_fields(row, *same_names, limit="limit_mw", contingency_limit="contingency_limit_mw")
    ends = row["start"], row["end"]
    return engine.Line(row["code"], *ends, **numbers, contingency=row["contingency"], local=row["local"])


def _link(row: Row) -> engine.Link:
    optional = _float_fields(row, minimum="min_mw", must_flow="must_flow_mw", fixed_loss="fixed_loss_mw")
    return engine.Link(
        row["code"],
        row["start"],
        row["end"],
        **_float_fields(row, "loss_percent", forward="forward_mw", reverse="reverse_mw"),
        **{name: mw or 0.0 for name, mw in optional.items()},
        idle_minutes=row["idle_minutes"],
        flow_prices=parse_flow_prices(row.get("flow_prices", "")),
    )


def _branch_group(row: Row, group_lines: list[Row]) -> engine.BranchGroup:
    factors = tuple((each["code"], float(each["factor"])) for each in group_lines if each["of"] == row["code"])
    limits = _float_fields(row, limit="limit_mw", reverse_limit="reverse_limit_mw")
    return engine.BranchGroup(row["code"], factors, **limits)


def provider_caps_from(master_data: Row) -> Iterator[engine.ProviderCap]:
    for cap in master_data["caps"]:
        members = [member for member in master_data["cap members"] if member["of"] == cap["code"]]
        owners, codes = ({member[name] for member in members} for name in ("owner", "code"))
        units = tuple(row["code"] for row in master_data["resources"] if row["owner"] in owners or row["code"] in codes)
        yield engine.ProviderCap(cap["code"], cap["product"], float(cap["cap_mw"]), units)


def rules_from(master_data: Row, losses: bool) -> engine.Rules:
    parameters = master_data["parameters"]
    penalties = {field.name: float(parameters[f"penalty_{field.name}"]) for field in fields(engine.Penalties)}
    minutes = {product: parameters.get(name, DEFAULT_MINUTES) for product, name in DELIVERY_PARAMETERS.items()}
    return engine.Rules(
        delivery_minutes={product: float(value) for product, value in minutes.items() if value != DEFAULT_MINUTES},
        reserve_minutes=float(parameters["reserve_minutes"]),
        losses=losses,
        solver_seconds=float(parameters["solver_seconds"]),
        network_model=parameters["network_model"],
        price_floor=float(parameters["offer_price_floor"]),
        price_cap=float(parameters["offer_price_cap"]),
        reserve_price_cap=float_or_none(master_data.get("reserve price cap")),
        penalties=engine.Penalties(**penalties),
    )
