"""What a period comes to, for each participant and for the operator's accounts (§8.4)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from settlement.billing.models import ManualAdjustment
from settlement.billing.periods import Basis
from settlement.rules import vat
from settlement.runs import results
from wesm.core.errors import WesmError
from wesm.core.units import AMOUNT, pesos, to_centavos
from wesm.registry.models import Participant

CHARGES = (*results.RUN_CHARGES, "manual_adjustment", "vat")
ACCOUNTS = ("fee_account", "unallocated_account", "rounding_account")
ZERO = Decimal("0.00")


@dataclass(frozen=True)
class PeriodAmounts:
    charges: dict[tuple[str, str], Decimal]  # by participant and charge, in centavos
    vat_bases: dict[str, Decimal]  # by direct member
    accounts: dict[str, Decimal]
    manual_adjustments: list[ManualAdjustment]


def period_amounts(basis: Basis, participants: Mapping[str, Participant], vat_rate: Decimal) -> PeriodAmounts:
    exact: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for code, charges in results.exact_totals(basis.run, basis.span).items():
        exact |= {(code, charge): amount for charge, amount in charges.items()}
    unallocated = AMOUNT.decimal(sum(results.surplus(basis.run, basis.span)["unallocated"]))
    manual = list(
        ManualAdjustment.objects.filter(period=basis.period.name).select_related("participant", "counterparty")
    )
    for each in manual:
        exact[each.participant.code, "manual_adjustment"] += each.amount
        if each.counterparty:
            exact[each.counterparty.code, "manual_adjustment"] -= each.amount
        else:
            unallocated -= each.amount

    bases: dict[str, Decimal] = defaultdict(Decimal)
    for (code, charge), amount in exact.items():
        bases[direct_member(participants[code]).code] += ZERO if charge == "market_fee" else to_centavos(amount)
    zero_rated = [code for code in bases if participants[code].vat == Participant.Vat.ZERO_RATED]
    pairs = basis.edition.allocate_vat(bases, zero_rated, vat_rate)
    exact |= {(code, "vat"): amount for code, amount in vat.by_member(pairs).items()}

    rounded = {key: to_centavos(amount) for key, amount in exact.items()}
    fees = [key for key in exact if key[1] == "market_fee"]
    # Worked out from what rounding really cut off, and not as a plug, so that the proof can fail.
    cut_off = sum((exact[key] - rounded[key] for key in exact.keys() - fees), unallocated - to_centavos(unallocated))
    accounts = dict(
        zip(ACCOUNTS, (-sum((rounded[key] for key in fees), ZERO), to_centavos(unallocated), cut_off), strict=True)
    )
    if imbalance := sum(rounded.values()) + sum(accounts.values()):
        raise WesmError(f"The amounts of {basis.period} do not balance: they are {pesos(Decimal(imbalance))} off.")
    return PeriodAmounts(rounded, bases, accounts | {"rounding_account": to_centavos(cut_off)}, manual)


def direct_member(participant: Participant) -> Participant:
    return participant.billed_through or participant
