"""A billing period's amounts, for each participant and for the operator's accounts (§8.4)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from settlement.billing.basis import Basis
from settlement.billing.charge_terms import ChargeTerms
from settlement.billing.models import ManualAdjustment
from settlement.rules.charges import charges_by_name, statement_charges
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS, ROUNDING, UNALLOCATED
from settlement.rules.statement_charges import PeriodTotals
from settlement.runs import results
from wesm.core.errors import WesmError
from wesm.core.units import AMOUNT, pesos, round_to_centavos

ZERO = Decimal("0.00")


@dataclass(frozen=True)
class PeriodAmounts:
    charges: dict[tuple[str, str], Decimal]  # by participant and charge, in centavos
    vat_bases: dict[str, Decimal]  # by the member that they are netted under
    accounts: dict[str, Decimal]
    manual_adjustments: list[ManualAdjustment]


def period_amounts(basis: Basis, terms: ChargeTerms) -> PeriodAmounts:
    exact: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for code, charges in results.exact_totals(basis.run, basis.span).items():
        exact |= {(code, charge): amount for charge, amount in charges.items()}
    unallocated = AMOUNT.decimal(sum(results.surplus_rows(basis.run, basis.span)["unallocated"]))
    adjustments = ManualAdjustment.objects.filter(period=basis.period.name)
    manual = list(adjustments.select_related("participant", "counterparty"))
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
        taxed = round_to_centavos(amount) - free_of_vat[code, charge] if declared[charge].bears_vat else ZERO
        bases[terms.netted_under[code]] += taxed
    totals = PeriodTotals(bases, {code: terms.status(code) for code in bases}, terms.rates, basis.edition)
    for statement_charge in statement_charges():
        if statement_charge.rate_parameter in terms.rates:
            for code, amount in statement_charge.amounts_by_member(totals).items():
                exact[code, statement_charge.name] = amount

    rounded = {key: round_to_centavos(amount) for key, amount in exact.items()}
    accounts = _operator_accounts(exact, unallocated)
    if imbalance := sum(rounded.values()) + sum(accounts.values()):
        raise WesmError(f"The amounts of {basis.period} do not balance: they are {pesos(Decimal(imbalance))} off.")
    return PeriodAmounts(rounded, bases, {name: round_to_centavos(amount) for name, amount in accounts.items()}, manual)


def _operator_accounts(exact: Mapping[tuple[str, str], Decimal], unallocated: Decimal) -> dict[str, Decimal]:
    """Return the operator's side of the members' exact amounts.

    The rounding account is what rounding really cut off, and not a plug, so that the proof of balance can fail.
    """
    declared, accounts = charges_by_name(), {account.name: ZERO for account in OPERATOR_ACCOUNTS}
    accounts[UNALLOCATED.name] = round_to_centavos(unallocated)
    accounts[ROUNDING.name] = unallocated - round_to_centavos(unallocated)
    for (_, charge), amount in exact.items():
        if not (account := declared[charge].account):
            accounts[ROUNDING.name] += amount - round_to_centavos(amount)
        elif account in accounts:
            accounts[account] -= round_to_centavos(amount)
        else:
            raise WesmError(f"The charge {charge} goes to {account}, which is not declared in OPERATOR_ACCOUNTS.")
    return accounts
