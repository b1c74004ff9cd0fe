from typing import Any

from django.core.management.base import CommandParser

from office.management import base
from office.workflows.metering.estimates import estimate_values
from settlement.metering.estimating import as_meter_file
from wesm.core.calendar import Span
from wesm.registry.models import Resource


class Command(base.WesmCommand):
    help = "Write a meter file of estimates for the missing values. It stores nothing: load the file to use them."

    def add_arguments(self, parser: CommandParser) -> None:
        base.add_span_argument(parser)
        parser.add_argument("--resource", metavar="CODE", help="only this one")
        parser.add_argument("--replace", action="store_true", help="take that resource's values in the span as missing")

    def handle(self, span: str, resource: str | None, replace: bool, **options: Any) -> None:
        chosen = None if resource is None else base.record_with_code(Resource, resource)
        estimates = estimate_values(Span.parse(span), chosen, replace)
        self.write_findings(estimates.findings)
        self.stdout.write(as_meter_file(estimates.rows).write_csv(), ending="")
