"""A direct member's statement, with its indirect members itemised (§8.4, §9.3.6)."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from settlement.billing.periods import Basis
from settlement.runs import results
from settlement.runs.results import Sums
from wesm.documents.content import Block, Column, Document, Facts, Prose, Table, Value, column_sums, energy, money
from wesm.documents.saving import in_file_name, save
from wesm.registry.models import Participant
from wesm.units import pesos

CHARGE_NAMES = {
    "energy": "Energy trading amount",
    "nss_loss": "Net settlement surplus or deficit: loss",
    "nss_congestion": "Net settlement surplus or deficit: congestion",
    "nss_pro_rata": "Net settlement surplus or deficit: pro rata",
}


def write_statements(basis: Basis, folder: Path) -> Iterator[Path]:
    totals, sums = results.totals(basis.run, basis.span), results.sums_by_resource(basis.run, basis.span)
    members: dict[Participant, dict[str, Sums]] = defaultdict(dict)
    for participant in Participant.objects.filter(code__in=totals).select_related("billed_through"):
        members[participant.billed_through or participant][participant.code] = totals[participant.code]
    for direct, charges in members.items():
        resources = {key: each for key, each in sums.items() if key[0] in charges}
        name = f"statement-{basis.period}-{in_file_name(direct.code)}"
        yield from save(_statement(basis, direct, charges, resources), folder, name)


def _statement(
    basis: Basis, direct: Participant, charges: dict[str, Sums], resources: dict[tuple[str, str], Sums]
) -> Document:
    rows: list[list[Value]] = [
        [name, sum(each[charge] for each in charges.values())] for charge, name in CHARGE_NAMES.items()
    ]
    net = sum((amount for each in charges.values() for amount in each.values()), Decimal(0))
    facts: list[tuple[str, Value]] = [
        ("Member", direct.code),
        ("Address", direct.address),
        ("TIN", direct.tin),
        ("Billing period", f"{basis.period}: {basis.period.span.first_day} to {basis.period.span.last_day}"),
        ("Payable to the member" if net >= 0 else "Payable by the member", pesos(abs(net))),
    ]
    columns = [Column("Charge", stretches=True), money("Amount")]
    blocks: list[Block] = [
        Facts("", [(name, value) for name, value in facts if value]),
        Table("Charges", columns, rows, ["Settlement amount", net], "A positive amount is paid to the member."),
        *([_by_member(charges)] if set(charges) != {direct.code} else []),
        _by_resource(resources),
        *([Prose("Notice", [basis.period.notice])] if basis.period.notice else []),
    ]
    assert basis.run.ended_at
    return Document(
        "Settlement statement",
        direct.name,
        f"{direct.code} · {basis.period} · {basis.run}",
        basis.run.ended_at,
        blocks,
        basis.caveats(),
    )


def _by_member(charges: dict[str, Sums]) -> Table:
    columns = [
        Column("Member", stretches=True),
        *map(money, ("Energy", "NSS loss", "NSS congestion", "NSS pro rata", "Total")),
    ]
    rows: list[list[Value]] = [[code, *each.values(), sum(each.values())] for code, each in charges.items()]
    return Table("Own and indirect members", columns, rows, column_sums(rows, columns))


def _by_resource(resources: dict[tuple[str, str], Sums]) -> Table:
    columns = [
        Column("Resource", stretches=True),
        Column("Member"),
        energy("Injected"),
        energy("Withdrawn"),
        *map(money, ("Gross", "Contracts", "Energy")),
    ]
    names = ("injection", "withdrawal", "gross", "contracts", "energy")
    rows: list[list[Value]] = [
        [resource, owner, *(sums[name] for name in names)] for (owner, resource), sums in resources.items()
    ]
    return Table("Energy by resource", columns, rows, column_sums(rows, columns), sheet="Resources")
