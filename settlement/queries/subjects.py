"""What a query is about: a part of a statement that the asker may see, and the amount that was issued for it."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import F, QuerySet, Sum

from settlement.billing.basis import Basis
from settlement.billing.models import Statement
from settlement.billing.reconciliation import StatementPart
from settlement.queries.models import PARTS_OF_ENERGY, queried_charges
from settlement.rules.charges import Source, charge_names
from settlement.runs import results
from settlement.runs.items import items_of
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.core.units import AMOUNT
from wesm.registry.models import Participant, Resource


def statements_including(participant: Participant) -> QuerySet[Statement]:
    """Return the statements that bill the participant, as a direct or an indirect member, earliest first."""
    codes = participant.all_codes()
    return Statement.objects.filter(members__has_any_keys=codes).select_related("issue__period", "issue__run")


def visible_part(statement: Statement, participant: Participant) -> StatementPart:
    """Return the part of a statement that the participant may see: all of its own, or its part of another's."""
    if participant.pk == statement.participant_id:
        return StatementPart(statement, tuple(statement.members))
    if participant.code not in statement.members:
        raise WesmError(f"{participant} is not on {statement}.")
    return StatementPart(statement, (participant.code,))


@dataclass(frozen=True)
class Subject:
    """Each part that is given narrows it. With none, it is the whole statement."""

    about: Participant | None = None
    charge: str = ""
    span: Span | None = None
    resource: Resource | None = None

    @classmethod
    def from_codes(cls, part: StatementPart, about: str, charge: str, span: Span | None, resource: str) -> "Subject":
        """Return the subject with these codes. Someone else's code is refused in the same words as an unknown one."""
        statement = part.statement
        if charge and charge not in queried_charges():
            raise WesmError(f"There is no such charge. Choose from: {', '.join(queried_charges())}.")
        if span and part.span.overlap(span) != span:
            raise WesmError(f"{span} is outside {part.span}, which {statement} covers.")
        if (span or resource) and charge in charge_names(Source.STATEMENT):
            raise WesmError("That charge is for the whole period, so it has no day, interval or resource.")
        if resource and charge in charge_names(Source.CLAIMS):
            raise WesmError("That charge is by the claim. Leave the resource empty, and name the claim in the text.")
        about = about or ("" if statement.party["code"] in part.codes else part.codes[0])
        member = Participant.objects.filter(code__in=part.codes, code__iexact=Participant.present_code(about)).first()
        if about and not member:
            raise WesmError(f'"{about}" is not among the asker\'s participants on {statement}.')
        owned = StatementPart(statement, (member.code,) if member else part.codes).resources(span) if resource else []
        named_resource = Resource.objects.filter(code__in=owned, code__iexact=Resource.present_code(resource)).first()
        if resource and not named_resource:
            raise WesmError(f'"{resource}" is not among the asker\'s resources on {statement}, on those days.')
        return cls(member, charge, None if span == part.span else span, named_resource)

    def amount_on(self, statement: Statement) -> Decimal | None:
        """Return the amount as it was issued, or None if there was none. An adjustment's is the revised period's."""
        codes = [self.about.code] if self.about else list(statement.members)
        basis = Basis(statement.issue.period, statement.issue.run)
        span = self.span or basis.span
        if self.resource or self.charge in PARTS_OF_ENERGY:
            amounts = self._resource_amounts(basis, span, codes)
        elif self.span:
            totals = results.exact_totals(basis.run, span, codes).values()
            amounts = [amount for own in totals for name, amount in own.items() if self.charge in ("", name)]
        else:
            items = statement.items.filter(member__code__in=codes, **{"charge": self.charge} if self.charge else {})
            return items.aggregate(whole=Sum(F("amount") + F("billed_before")))["whole"]
        return sum(amounts, Decimal(0)) if amounts else None

    def _resource_amounts(self, basis: Basis, span: Span, codes: list[str]) -> list[Decimal]:
        days, code = results.days_of(basis.run, span), self.resource.code if self.resource else None
        if self.charge in charge_names(Source.ITEMS):
            items = items_of(days, span, charge=self.charge, participant__code__in=codes).filter(resource=code)
            return [AMOUNT.decimal(each) for each in items["amount"]]
        charges = [self.charge] if self.charge else results.balancing_charges(days)
        sums = results.sums_by_resource(basis.run, span, codes)
        return [own[name] for (_, resource), own in sums.items() if code in (None, resource) for name in charges]
