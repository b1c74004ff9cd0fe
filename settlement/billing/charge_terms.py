"""The terms of a period's charges on statements: their rates, who is netted with whom, and each member's status."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.module_loading import import_string

from settlement.billing.models import BillingPeriod, Issue, Stage, Statement
from settlement.billing.models.statements import GROUPS
from settlement.rules.charges import VAT, StatementCharge, statement_charges
from settlement.rules.statement_charges import TaxStatus
from wesm.registry.models import Participant
from wesm.registry.parameters import DatedParameters


@dataclass(frozen=True)
class VatGroup:
    """Members whose charges are netted into one sale or purchase. Its charges on statements are items of `code`."""

    code: str
    members: list[str]
    vat: str
    undated_vat: str  # what `vat` would be with no dated status
    base: Decimal
    other_statuses: TaxStatus = field(default_factory=dict)

    @property
    def status(self) -> TaxStatus:
        return {"vat": self.vat, **self.other_statuses}


@dataclass(frozen=True)
class ChargeTerms:
    rates: dict[str, Decimal]  # by parameter, for the charges in use
    netted_under: dict[str, str]  # by participant
    undated_vat: dict[str, str]
    dated_statuses: Mapping[str, TaxStatus]

    def status(self, code: str) -> dict[str, Any]:
        return {"vat": self.undated_vat[code], **self.dated_statuses.get(code, {})}

    def group(self, code: str, members: Iterable[str], base: Decimal) -> VatGroup:
        netted = sorted({code, *(each for each in members if self.netted_under[each] == code)})
        status = self.status(code)
        return VatGroup(code, netted, status.pop("vat"), self.undated_vat[code], base, status)


def rate_parameters() -> DatedParameters:
    return DatedParameters(charge.rate_parameter for charge in statement_charges())


def status_models() -> list[Any]:
    return [import_string(charge.status_model) for charge in statement_charges() if charge.status_model]


def participants_by_code() -> dict[str, Participant]:
    return {each.code: each for each in Participant.objects.select_related("billed_through")}


def period_terms(
    period: BillingPeriod, participants: Mapping[str, Participant], parameters: DatedParameters
) -> ChargeTerms:
    """Return the period's terms: the rates and dated statuses of its last day, over what its final statement fixed.

    That fixes who is netted with whom, and the undated VAT statuses. A participant that it lacks is fixed by the first
    adjustment that has it.
    """
    fixed: dict[str, str] = {}
    undated_vat: dict[str, str] = {}
    billed = Statement.objects.filter(issue__period__name=period.name).exclude(issue__stage=Stage.PRELIMINARY)
    for group in vat_groups(billed.order_by("number").only("party", "members", "vat_base")):
        undated_vat.setdefault(group.code, group.undated_vat)
        for code in group.members:
            fixed.setdefault(code, fixed.get(group.code, group.code))
    netted_under = {}
    for code, participant in participants.items():
        direct = (participant.billed_through or participant).code
        netted_under[code] = fixed.get(code) or fixed.get(direct, direct)
        undated_vat.setdefault(code, participant.vat)
    day = period.span.last_day
    # A charge with no rate leaves nothing on statements, but every issue has a VAT rate.
    rates = {name: Decimal(rate) for name, rate in parameters.on(day).items()}
    rates = {name: rate for name, rate in rates.items() if rate or name == VAT.rate_parameter}
    in_use = [charge for charge in statement_charges() if charge.rate_parameter in rates]
    return ChargeTerms(rates, netted_under, undated_vat, _dated_statuses(in_use, day))


def charges_with_changed_terms(issue: Issue) -> list[StatementCharge]:
    """Return the charges whose rate, or whose status of a member with a sale or purchase, differs from the issue's."""
    terms = period_terms(issue.period, participants_by_code(), rate_parameters())
    groups = vat_groups(issue.statements.only("issue", "party", "members", "vat_base"))
    return [
        charge
        for charge in statement_charges()
        if terms.rates.get(charge.rate_parameter) != issue.rates.get(charge.rate_parameter)
        or any(
            group.base and terms.status(group.code).get(name) != group.status.get(name)
            for name in _status_fields(charge)
            for group in groups
        )
    ]


def unbilled_purchase_rates(days: Iterable[date], members: Collection[Participant]) -> Iterator[list[Decimal]]:
    """Yield, for each day, the fraction that the charges on statements add to each member's unbilled purchase."""
    formulas = {charge: charge.exposure_formula for charge in statement_charges() if charge.exposure_formula}
    parameters, before, added = rate_parameters(), None, []
    starts = {day for model in status_models() for day in model.objects.values_list("valid_from", flat=True)}
    changes = sorted({*starts, *parameters.changes()})
    for day in days:
        if (latest_change := bisect_right(changes, day)) != before:
            rates, dated, before = parameters.on(day), _dated_statuses(formulas, day), latest_change
            terms = [(formula, Decimal(rates[charge.rate_parameter])) for charge, formula in formulas.items()]
            statuses = ({"vat": each.vat, **dated.get(each.code, {})} for each in members)
            added = [sum((formula(status, rate) for formula, rate in terms), Decimal(0)) for status in statuses]
        yield added


def vat_groups(statements: Iterable[Statement]) -> list[VatGroup]:
    """Return the groups that these statements carry, as they were when the statements were drafted."""
    groups = []
    for statement in statements:
        if GROUPS in statement.party:
            groups += [VatGroup(**each | {"base": Decimal(each["base"])}) for each in statement.party[GROUPS]]
        else:
            code, status = statement.party["code"], statement.party["vat"]
            groups.append(VatGroup(code, sorted(statement.members), status, status, statement.vat_base))
    return groups


def set_vat_groups(statement: Statement, groups: list[VatGroup]) -> None:
    """Put the groups on an unsaved statement, so that `vat_groups` gives them back."""
    if vat_groups([statement]) != groups:
        rows = (vars(each) | {"base": str(each.base)} for each in groups)
        statement.party[GROUPS] = [{name: value for name, value in row.items() if value} for row in rows]


def _dated_statuses(charges: Iterable[StatementCharge], day: date) -> Mapping[str, TaxStatus]:
    """Return the charges' statuses on the day, by code, of each participant that has a dated one by then."""
    statuses: dict[str, dict[str, Any]] = defaultdict(dict)
    for charge in charges:
        if fields := _status_fields(charge):
            # In order of date, so that the latest one stays.
            rows = import_string(charge.status_model).objects.filter(valid_from__lte=day).order_by("valid_from")
            for code, *values in rows.values_list("participant__code", *fields):
                statuses[code].update(zip(fields, values, strict=True))
    return {code: {name: value for name, value in status.items() if value} for code, status in statuses.items()}


def _status_fields(charge: StatementCharge) -> list[str]:
    fields = import_string(charge.status_model)._meta.fields if charge.status_model else []
    return [each.name for each in fields if each.name not in ("id", "participant", "valid_from")]
