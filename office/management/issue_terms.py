"""What `wesm issue` and `wesm resettle` share: the arguments that set an issue's terms."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.core.management.base import CommandParser

from office.management.base import parse_day
from settlement.billing.issue_checks import UnownedEnergy
from wesm.core.errors import WesmError


def add_terms_arguments(parser: CommandParser) -> None:
    parser.add_argument("--due", metavar="DAY", type=parse_day, help="the day that members pay")
    parser.add_argument("--instalments", metavar="N", type=int, help="let the amounts fall due over N months")
    parser.add_argument(
        "--unowned-reason", metavar="TEXT", help="why to issue although metered energy that has no owner is left out"
    )


@contextmanager
def advise_on_unowned_energy() -> Iterator[None]:
    """Add to a refusal for unowned energy the flag that overrides it."""
    try:
        yield
    except UnownedEnergy as error:
        raise WesmError(f"{error}\nTo give that reason, add --unowned-reason TEXT.") from error
