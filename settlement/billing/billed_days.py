"""The days for which a direct member answers for its indirect members."""

from collections import defaultdict

from django.db.models import Q

from settlement.billing.models import Stage, Statement
from wesm.core.calendar import Span, local_day
from wesm.core.days import Days
from wesm.registry.direct_members import DirectMembers
from wesm.registry.models import Alias, Participant


def indirect_members_with_days(direct: Participant) -> list[tuple[Participant, Days]]:
    """Return each of its indirect members, past, present or future, with each range of days on which it is one.

    An undated or back-dated change moves no period that final statements had already billed to someone else.
    """
    direct_members = DirectMembers()
    dated = direct_members.days_billed_through(direct)
    own_codes = direct.all_codes()
    codes = [code for participant in {each for each, _ in dated} for code in participant.all_codes()]
    finals = Statement.objects.filter(Q(participant=direct) | Q(members__has_any_keys=codes), issue__stage=Stage.FINAL)
    rows = list(finals.values_list("participant", "members", "issue__period__name", "issue__issued_at"))
    billed = {code for _, members, *_ in rows for code in members}.difference(own_codes)
    by_code = {each.code: each.participant for each in Alias.objects.filter(code__in=billed).exclude(participant=None)}
    by_code |= {each.code: each for each in Participant.objects.filter(code__in=billed)}
    kept, taken = [], defaultdict[Participant, list[Days]](list)
    for billed_to, members, period, issued_at in rows:
        for member in filter(None, map(by_code.get, members)):
            if (direct_members.id_on(member, local_day(issued_at)) or member.pk) != billed_to:
                taken[member].append(days := Days.of(Span.of_period(period)))
                kept += [(member, days)] if billed_to == direct.pk else []
    return [*kept, *((member, part) for member, days in dated for part in days.without(taken[member]))]
