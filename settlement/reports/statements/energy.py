"""The energy on a statement: metered, contracted and spot, and by resource."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import groupby

from django.db.models import Q

from settlement.billing.basis import Basis
from settlement.runs import results
from settlement.runs.models import ContractSeries, DayInputs
from settlement.runs.pinned_day import PinnedDay
from settlement.runs.results import Sums
from wesm.core.calendar import Span
from wesm.core.column_arithmetic import sums_by
from wesm.core.rulesets import RuleSet
from wesm.core.units import AMOUNT, ENERGY, PRICE
from wesm.documents.content import Column, Table, Value, energy, money, total_row
from wesm.registry.models import Resource
from wesm.series.code_lookup import cache_code_lookups
from wesm.series.reading import read_series

ByResource = Mapping[tuple[str, str], Sums]  # by participant and resource
DAYS_PER_BATCH = 8  # of one member
SPOT_AMOUNTS = ("energy", "ex_ante", "ex_post", "reserve_energy")


@cache_code_lookups()
def energy_by_resource(basis: Basis, members: Collection[str] | None = None) -> ByResource:
    """Return `sums_by_resource`, with the MWh `contracted` (bought less sold) and their `contracted_value`."""
    resources = {
        key: sums | {"contracted": Decimal(0), "contracted_value": sums["contracts"]}
        for key, sums in results.sums_by_resource(basis.run, basis.span, members).items()
    }
    wanted = None if members is None else {resource for _, resource in resources}
    for days in day_batches(results.days_of(basis.run, basis.span), members):
        if contracted := _contracted_by_resource(days, basis.span, wanted):
            for row in PinnedDay.from_inputs(days[0]).registered:
                if row["code"] in contracted and (sums := resources.get((row["owner"], row["code"]))):
                    sums["contracted"] += ENERGY.decimal(contracted[row["code"]][0])
                    sums["contracted_value"] += AMOUNT.decimal(contracted[row["code"]][1])
    return resources


def day_batches(days: Iterable[DayInputs], members: Collection[str] | None) -> list[list[DayInputs]]:
    """Return the days in batches that can be read at once, each of one registration and one rule set.

    A day of the whole market is as much as memory should hold.
    """
    size = 1 if members is None else max(DAYS_PER_BATCH // len(members), 1)
    groups = (list(each) for _, each in groupby(days, lambda day: (day.registration_id, day.rule_set)))
    return [each[at : at + size] for each in groups for at in range(0, len(each), size)]


def _contracted_by_resource(
    days: Sequence[DayInputs], span: Span, resources: Collection[str] | None
) -> dict[str, list[int]]:
    """Return each resource's BCQs of the days, bought less sold: their energy, and any value that its lines lack."""
    stored = ContractSeries.objects.filter(day__in=[day.pk for day in days])
    if resources is not None:
        ids = list(Resource._base_manager.filter(code__in=resources).values_list("pk", flat=True))
        stored = stored.filter(Q(seller__in=ids) | Q(buyer__in=ids))
    values = ["value", "buyer_difference"] if days[0].rule_set == RuleSet.HOURLY else []
    rows = read_series(stored, ["quantity", *values]).filter(span.as_filter())
    sums = sums_by(rows, ("seller", "buyer"), **{name: name for name in ("quantity", *values)})
    nets: dict[str, list[int]] = defaultdict(lambda: [0, 0])
    for seller, buyer, quantity, *amounts in sums.iter_rows():
        for resource, sign, value in ((seller, -1, sum(amounts[:1])), (buyer, 1, sum(amounts))):
            nets[resource][0] += sign * quantity
            nets[resource][1] += sign * value
    return nets


def energy_table(members: Collection[str], resources: ByResource) -> Table:
    """Return the members' energy. Sources and loads are kept apart, since a price averaged over both says nothing."""
    sides: dict[bool, Sums] = defaultdict(lambda: defaultdict(Decimal))
    for (owner, _), sums in resources.items():
        metered = sums["injection"] - sums["withdrawal"] if owner in members else None
        if metered is not None and (metered or sums["contracted"] or any(sums[name] for name in SPOT_AMOUNTS)):
            side = sides[(metered or -sums["contracted"]) > 0]
            side["metered"] += metered
            side["contracted"] += sums["contracted"]
            side["contracted_value"] += sums["contracted_value"]
            side["spot_value"] += sum(sums[name] for name in SPOT_AMOUNTS)
    rows: list[list[Value]] = []
    for injects, side in sorted(sides.items(), reverse=True):
        spot, flow = side["metered"] + side["contracted"], "injection" if injects else "withdrawal"
        trade = "sales" if spot > 0 or (injects and not spot) else "purchases"
        rows += [
            _energy_row(f"Metered {flow}", side["metered"], side["spot_value"] - side["contracted_value"]),
            _energy_row(f"Contracted {flow}", side["contracted"], side["contracted_value"]),
            _energy_row(f"Spot {trade}", spot, side["spot_value"]),
        ]
    columns = [Column("Energy", stretches=True), energy("Quantity"), Column("Average price (₱/MWh)", 2), money("Value")]
    note = (
        "The whole period, net for each resource, at market prices. "
        "Spot is what contracts leave of the metered energy. Contracts are paid outside the market."
    )
    if estimated := sum(sums["estimated_energy"] for (owner, _), sums in resources.items() if owner in members):
        note += f" Of the energy injected and withdrawn, {ENERGY.show(ENERGY.scaled(estimated))} MWh are estimated."
    return Table("Metered, contracted and spot energy", columns, rows, note=note)


def _energy_row(name: str, mwh: Decimal, value: Decimal) -> list[Value]:
    return [name, mwh, PRICE.decimal(PRICE.scaled(value / mwh)) if mwh else None, value]


def resources_table(members: Collection[str], resources: ByResource) -> Table:
    own = {key: sums for key, sums in resources.items() if key[0] in members}
    titles = {
        "gross": "Gross",
        "contracts": "Contracts",
        "energy": "Energy",
        "ex_ante": "Ex-ante",
        "ex_post": "Ex-post",
    }
    amounts = [name for name in titles if any(sums[name] for sums in own.values())]
    energies = {"injection": "Injected", "withdrawal": "Withdrawn"}
    if any(sums["estimated_energy"] for sums in own.values()):
        energies["estimated_energy"] = "Estimated"
    figures = [*map(energy, energies.values()), *(money(titles[name]) for name in amounts)]
    columns = [Column("Resource", stretches=True), Column("Member"), *figures]
    rows: list[list[Value]] = [
        [resource, owner, *(sums[name] for name in (*energies, *amounts))] for (owner, resource), sums in own.items()
    ]
    return Table("Energy in the period, by resource", columns, rows, total_row(rows, columns), sheet="Resources")
