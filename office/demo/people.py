"""The made-up market's users, and the queries that pass between its members and its staff."""

import secrets
from datetime import UTC, datetime

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import Group, User
from django.utils import timezone

from office.demo import market
from office.models import Membership
from office.workflows.query_remedies import link_remedy
from settlement.billing.models import Statement
from settlement.queries.models import Message, Query, Status
from settlement.queries.subjects import Subject
from settlement.queries.threads import NewMessage, add_message, create_query
from wesm.core.calendar import Span
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant, Resource

STAFF_ROLES = {"analyst": ("Registration clerk", "Settlement analyst"), "approver": ("Approver",)}
MEMBERS = {code.lower(): code for code in (market.BUYER, market.SELLER, market.SHORT_PAYER)}
ASKED_AT, UPHELD_AT = datetime(2026, 4, 27, 2, 10, tzinfo=UTC), datetime(2026, 5, 6, 7, 45, tzinfo=UTC)


def add_users() -> list[str]:
    """Add the users that the home lacks, all with one new password, and return how to sign in as them."""
    password = secrets.token_urlsafe(12)
    hashed = make_password(password)
    for name, roles in (STAFF_ROLES | dict.fromkeys(MEMBERS, ("Member",))).items():
        user, new = User.objects.get_or_create(username=name, defaults={"password": hashed})
        if new:
            user.groups.set(Group.objects.filter(name__in=roles))
        if new and name in MEMBERS:
            Membership.objects.create(user=user, participant=Participant.objects.get(code=MEMBERS[name]))
    staff, members = ", ".join(STAFF_ROLES), ", ".join(MEMBERS)
    return [
        f"Sign in as staff ({staff}) or as a member ({members}), with the password {password}",
        "It is shown only now. `wesm changepassword NAME` sets another.",
    ]


def query_the_misread_meter() -> Query:
    day = Span.parse(str(market.MISREAD_SPAN.first_day))
    text = "From noon to 18:00 this is about a tenth above our own check meter. Please have the readings checked."
    return _raise_query(market.SHORT_PAYER, market.MISREAD_RESOURCE, day, text, ASKED_AT)


def uphold_query(query: Query, correction: Submission, who: str) -> None:
    text = "You are right: the meter was misread. The corrected readings will be billed in an adjustment."
    add_message(query, NewMessage(who, UPHELD_AT, Message.Kind.ANSWER, text), Status.UPHELD)
    link_remedy(query, who, UPHELD_AT, submission=correction.pk)


def query_the_prices() -> Query:
    """Return a query that arrives today, so that it is not yet due whenever the demo is run."""
    text = "Our energy cost far more on this day than in the week before. What set the prices?"
    return _raise_query(market.BUYER, market.CONTRACTS[0][1], market.HIGH_PRICE_DAY, text, timezone.now())


def _raise_query(member: str, resource: str, span: Span, text: str, when: datetime) -> Query:
    statement = Statement.objects.filter(participant__code=member).latest("number")
    subject = Subject(charge="energy", span=span, resource=Resource.objects.get(code=resource))
    writing = NewMessage(member.lower(), when, Message.Kind.MEMBER, text)
    return create_query(statement, statement.participant, subject, writing)[0]
