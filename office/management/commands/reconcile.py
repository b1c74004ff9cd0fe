import argparse
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from office.management.base import WesmCommand, add_span
from settlement.billing.reconciling import reconcile
from wesm.core.calendar import Span
from wesm.core.errors import counted
from wesm.importing.reading.options import Options, add_flags


def pesos(text: str) -> Decimal:
    if not re.fullmatch(r"\d{1,12}(\.\d{1,6})?", text, re.ASCII):
        raise argparse.ArgumentTypeError("must be an amount such as 0.05")
    return Decimal(text)


class Command(WesmCommand):
    help = "List where someone else's amounts differ from ours, largest first, as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="amounts by participant or by line")
        add_span(parser)
        parser.add_argument(
            "--tolerance", metavar="PESOS", type=pesos, default="0.005", help="leave out differences up to this (0.005)"
        )
        add_flags(parser)

    def handle(self, file: Path, span: str, tolerance: Decimal, **options: Any) -> None:
        differences, compared = reconcile(file, Span.parse(span), tolerance, Options.among(options))
        self.say(differences.write_csv())
        if self.stderr.isatty():
            self.stderr.write(f"{counted(differences.height, 'difference')} in {counted(compared, 'amount')}.", str)
