"""A billing period's amounts, for each participant and for the operator's accounts (§8.4)."""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal

from settlement.billing.models import ManualAdjustment
from settlement.billing.periods import Basis
from settlement.billing.vat_terms import VatTerms
from settlement.rules import vat
from settlement.rules.charges import charges_by_name
from settlement.runs import results
from wesm.core.errors import WesmError
from wesm.core.units import AMOUNT, pesos, to_centavos
from wesm.registry.models import Participant

ACCOUNTS = ("fee_account", "unallocated_account", "rounding_account")
ZERO = Decimal("0.00")


@dataclass(frozen=True)
class PeriodAmounts:
    charges: dict[tuple[str, str], Decimal]  # by participant and charge, in centavos
    vat_bases: dict[str, Decimal]  # by the member that they are netted under
    accounts: dict[str, Decimal]
    manual_adjustments: list[ManualAdjustment]


def period_amounts(basis: Basis, terms: VatTerms, vat_rate: Decimal) -> PeriodAmounts:
    exact: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for code, charges in results.exact_totals(basis.run, basis.span).items():
        exact |= {(code, charge): amount for charge, amount in charges.items()}
    unallocated = AMOUNT.decimal(sum(results.surplus(basis.run, basis.span)["unallocated"]))
    manual = list(
        ManualAdjustment.objects.filter(period=basis.period.name).select_related("participant", "counterparty")
    )
    free_of_vat: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for each in manual:
        for party, sign in ((each.participant, 1), (each.counterparty, -1)):
            if party and not each.bears_vat:
                free_of_vat[party.code, "manual_adjustment"] += sign * each.amount
        exact[each.participant.code, "manual_adjustment"] += each.amount
        if each.counterparty:
            exact[each.counterparty.code, "manual_adjustment"] -= each.amount
        else:
            unallocated -= each.amount

    declared = charges_by_name()
    bases: dict[str, Decimal] = defaultdict(Decimal)
    for (code, charge), amount in exact.items():
        taxed = to_centavos(amount) - free_of_vat[code, charge] if declared[charge].bears_vat else ZERO
        bases[terms.netted_under[code]] += taxed
    zero_rated = [code for code in bases if terms.status(code) == Participant.Vat.ZERO_RATED]
    pairs = basis.edition.allocate_vat(bases, zero_rated, vat_rate)
    exact |= {(code, "vat"): amount for code, amount in vat.by_member(pairs).items()}

    rounded = {key: to_centavos(amount) for key, amount in exact.items()}
    accounts = dict.fromkeys(ACCOUNTS, ZERO) | {"unallocated_account": to_centavos(unallocated)}
    # The rounding account is what rounding really cut off, and not a plug, so that the proof can fail.
    cut_off = unallocated - to_centavos(unallocated)
    for (code, charge), amount in exact.items():
        if account := declared[charge].account:
            accounts[account] -= rounded[code, charge]
        else:
            cut_off += amount - rounded[code, charge]
    accounts["rounding_account"] = cut_off
    if imbalance := sum(rounded.values()) + sum(accounts.values()):
        raise WesmError(f"The amounts of {basis.period} do not balance: they are {pesos(Decimal(imbalance))} off.")
    return PeriodAmounts(rounded, bases, accounts | {"rounding_account": to_centavos(cut_off)}, manual)


def direct_member(participant: Participant) -> Participant:
    return participant.billed_through or participant
