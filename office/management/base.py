"""The base class and the shared arguments of the `wesm` commands."""

from argparse import ArgumentTypeError
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.core.management.base import BaseCommand, CommandParser
from django.utils import timezone

from dispatch.models.runs import PROJECTIONS, RunKind
from office.management.findings import finding_lines
from wesm.changes.findings import Finding
from wesm.core.errors import WesmError
from wesm.core.option_names import with_flags
from wesm.core.units import pesos

DJANGO_OPTIONS = {
    "--version",
    "--verbosity",
    "--settings",
    "--pythonpath",
    "--no-color",
    "--force-color",
    "--traceback",
}


class WesmCommand(BaseCommand):
    requires_system_checks: list[str] = []  # they would add a second to every command; the tests run them
    suppressed_base_arguments = DJANGO_OPTIONS

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            return super().execute(*args, **options)
        except WesmError as error:
            error.args = (with_flags(str(error)),)
            raise

    def write_lines(self, *lines: Any) -> None:
        for line in lines:
            self.stdout.write(with_flags(str(line)))

    def write_notes(self, *lines: str) -> None:
        """Write to standard error, for a command whose output is a table."""
        for line in lines:
            self.stderr.write(with_flags(line), style_func=str)

    def write_findings(self, findings: Iterable[Finding]) -> None:
        """Write them to standard error, for a command whose output is a table."""
        self.write_notes(*finding_lines(findings))

    def update_margin_calls(self) -> None:
        """Raise and close margin calls, as a worker would, after a change that may have moved anyone's exposure."""
        from office.workflows.credit import review_margin_calls

        for call in review_margin_calls(timezone.localdate()):
            short = f"{call.participant} is {pesos(call.shortfall)} short of cover"
            self.write_lines(f"{call}: {short}, and has until {call.due_on}.")


def parse_day(text: str) -> date:
    """Return a day given as an argument."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f'"{text}" is not a day, such as 2026-06-25') from None


def record_with_code(model: Any, code: str) -> Any:
    """Return the record that an argument names, by its code in any case or by a former one."""
    if record := model.objects.filter(code__iexact=model.present_code(code)).first():
        return record
    raise WesmError(f'"{code}" is not a registered {model._meta.verbose_name}.')


def add_span_argument(parser: CommandParser) -> None:
    parser.add_argument(
        "span",
        metavar="SPAN",
        help="a billing period (2026-06), a trading day (2026-06-25), an interval (2026-06-25T00:05), or FIRST..LAST",
    )


def add_run_argument(parser: CommandParser) -> None:
    parser.add_argument("--run", metavar="N", type=int, help="take this run, and not the latest")


def add_run_kind_arguments(parser: Any) -> None:
    """Add --projection and --market, which choose the kind of dispatch run and set the option `kind`."""
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--projection", dest="kind", choices=[str(kind) for kind in PROJECTIONS], help="the span as one problem"
    )
    choice.add_argument(
        "--market", dest="kind", choices=["ex-ante", "ex-post"], help="the pass of the hourly rules (ex-ante)"
    )


def chosen_run_kind(options: dict[str, Any]) -> str:
    return RunKind.REAL_TIME if options["kind"] in (None, "ex-ante") else options["kind"]
