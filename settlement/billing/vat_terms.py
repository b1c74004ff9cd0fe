"""The terms that a period's VAT is worked out under: who is netted with whom, and who is zero-rated."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from settlement.billing.models import BillingPeriod, Issue, Stage, Statement
from settlement.billing.models.statements import GROUPS
from wesm.registry.models import Participant
from wesm.registry.models.participants import dated_vat_on
from wesm.registry.parameters import parameters_on


@dataclass(frozen=True)
class VatGroup:
    """Members whose charges are netted into one sale or purchase. Its VAT is an item of the one named by `code`."""

    code: str
    members: list[str]
    vat: str
    undated_vat: str  # what `vat` would be with no dated status
    base: Decimal


@dataclass(frozen=True)
class VatTerms:
    netted_under: dict[str, str]  # by participant
    undated: dict[str, str]
    dated: dict[str, str]

    def status(self, code: str) -> str:
        return self.dated.get(code, self.undated[code])

    def group(self, code: str, members: Iterable[str], base: Decimal) -> VatGroup:
        netted = sorted({code, *(each for each in members if self.netted_under[each] == code)})
        return VatGroup(code, netted, self.status(code), self.undated[code], base)


def vat_terms(period: BillingPeriod, participants: Mapping[str, Participant]) -> VatTerms:
    """Return the period's terms: as its final statement fixed them, or else as they stand, with dated statuses on top.

    A participant that the final statement lacks is fixed by the first adjustment that has it.
    """
    fixed: dict[str, str] = {}
    undated: dict[str, str] = {}
    billed = Statement.objects.filter(issue__period__name=period.name).exclude(issue__stage=Stage.PRELIMINARY)
    for group in vat_groups(billed.order_by("number").only("party", "members", "vat_base")):
        undated.setdefault(group.code, group.undated_vat)
        for code in group.members:
            fixed.setdefault(code, fixed.get(group.code, group.code))
    netted_under = {}
    for code, participant in participants.items():
        direct = (participant.billed_through or participant).code
        netted_under[code] = fixed.get(code) or fixed.get(direct, direct)
    as_they_stand = {code: participant.vat for code, participant in participants.items()}
    return VatTerms(netted_under, as_they_stand | undated, dated_vat_on(period.span.last_day))


def vat_has_changed(issue: Issue) -> bool:
    """Return whether the period's VAT rate, or the status of a member with a VAT base, is no longer as issued."""
    period = issue.period
    if Decimal(parameters_on(period.span.last_day, ["vat_rate"])["vat_rate"]) != issue.vat_rate:
        return True
    terms = vat_terms(period, {each.code: each for each in Participant.objects.select_related("billed_through")})
    groups = vat_groups(issue.statements.only("issue", "party", "members", "vat_base"))
    return any(group.base and terms.status(group.code) != group.vat for group in groups)


def vat_groups(statements: Iterable[Statement]) -> list[VatGroup]:
    """Return the groups whose VAT these statements carry, as they were when the statements were drawn up."""
    groups = []
    for statement in statements:
        if GROUPS in statement.party:
            groups += [VatGroup(**each | {"base": Decimal(each["base"])}) for each in statement.party[GROUPS]]
        else:
            code, status = statement.party["code"], statement.party["vat"]
            groups.append(VatGroup(code, sorted(statement.members), status, status, statement.vat_base))
    return groups


def record_groups(statement: Statement, groups: list[VatGroup]) -> None:
    """Keep the groups on an unsaved statement, so that `vat_groups` gives them back."""
    if vat_groups([statement]) != groups:
        kept: list[dict[str, Any]] = [vars(each) | {"base": str(each.base)} for each in groups]
        statement.party[GROUPS] = kept
