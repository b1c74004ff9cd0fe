import argparse
import re
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from office.management.base import WesmCommand, add_span_argument
from settlement.billing.published_averages import PRICE_TOLERANCE, has_published_averages, reconcile_averages
from settlement.billing.reconciliation import DEFAULT_TOLERANCE, reconcile
from wesm.core.calendar import Span
from wesm.core.errors import pluralize
from wesm.importing.reading.options import Options, add_load_options


def parse_pesos(text: str) -> Decimal:
    if not re.fullmatch(r"\d{1,12}(\.\d{1,6})?", text, re.ASCII):
        raise argparse.ArgumentTypeError("must be an amount such as 0.05")
    return Decimal(text)


class Command(WesmCommand):
    help = "List where someone else's amounts, or the published average prices, differ from ours, as CSV."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "file", metavar="FILE", type=Path, help="amounts by participant or by line, or the operator's averages"
        )
        add_span_argument(parser)
        parser.add_argument(
            "--tolerance",
            metavar="PESOS",
            type=parse_pesos,
            help=f"leave out differences up to this ({DEFAULT_TOLERANCE}, or {PRICE_TOLERANCE} for averages)",
        )
        add_load_options(parser)

    def handle(self, file: Path, span: str, tolerance: Decimal | None, **options: Any) -> None:
        days, reading = Span.parse(span), Options.from_dict(options)
        if has_published_averages(file, reading):
            within = PRICE_TOLERANCE if tolerance is None else tolerance
            differences, compared = reconcile_averages(file, days, within, reading)
            self.write_lines(differences.write_csv())
            agreeing = compared - differences.height
            messages = [f"{agreeing:,} of {pluralize(compared, 'average')} agree, within {within}."]
        else:
            with reconcile(file, days, DEFAULT_TOLERANCE if tolerance is None else tolerance, reading) as result:
                for position, part in enumerate(result.table_parts()):
                    self.write_lines(part.write_csv(include_header=not position))
            messages = list(result.agreement_messages())
            if self.stderr.isatty():
                messages.append(f"{pluralize(result.count, 'difference')} in {pluralize(result.compared, 'amount')}.")
        self.write_notes(*messages)
