"""Which settlement run answers a caller."""

from rest_framework.exceptions import NotFound

from office.access import Access
from settlement.runs.models import Run
from settlement.runs.results import latest_run
from wesm.core.calendar import Span, period_of


def run_for(access: Access, span: Span, number: int | None) -> tuple[Run, set[str] | None]:
    """The run, and whose lines the caller may see in it. None is everyone's.

    A member gets that of its latest issue, and the same refusal whether or not another run exists.
    """
    if access.reads_all:
        return latest_run(span, number), None
    issues = access.issues().filter(period__name=period_of(span.last_day)).order_by("sequence")
    issue = (issues if number is None else issues.filter(run=number)).last()
    if issue and issue.run.span.overlap(span) == span and (codes := access.participants_in(issue.run, span)):
        return issue.run, codes
    raise NotFound(f"No statement issued to you covers {span}{'' if number is None else ' with that run'}.")
