"""Finding the settlement run that an API caller may read."""

from rest_framework.exceptions import NotFound

from office.access import Access
from settlement.runs.models import Run
from wesm.core.calendar import Span


def run_or_404(access: Access, span: Span, number: int | None) -> Run:
    """Return the run to show the caller, or raise NotFound.

    A member gets the same refusal whether or not another run exists.
    """
    if run := access.run_for(span, number):
        return run
    raise NotFound(f"No statement issued to you covers {span}{'' if number is None else ' with that run'}.")
