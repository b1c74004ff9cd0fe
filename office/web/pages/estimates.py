"""A member's running amounts in a billing period, from daily runs."""

from datetime import date
from decimal import Decimal

import polars as pl
from django.http import HttpRequest, HttpResponseBase

from office.access import Access, is_member
from office.web.blocks import Button, Buttons, Notice, Page, finding_blocks
from office.web.forms import dropdown_filter
from office.web.inline import link_to, url
from office.web.tables import Rows
from office.web.views import chosen_option, csv_download, page
from settlement.rules.charges import charge_labels
from settlement.runs import estimates
from wesm.core.calendar import Span
from wesm.core.units import round_to_centavos
from wesm.documents.content import Column, Table, money, total_row

TITLE = "Running amounts"


@page(is_member)
def running_amounts_page(request: HttpRequest, access: Access) -> Page:
    if not (periods := estimates.periods_covered()):
        return Page(TITLE, [Notice("No daily run has been made yet, so there are no estimates.", "plain")])
    period = chosen_option(request, "period", periods)
    span = Span.of_period(period)
    rows = access.estimates(span)
    issued = access.statements().filter(issue__period__name=period).last()
    blocks = [
        *finding_blocks(estimates.estimate_findings(span)),
        issued
        and Notice(link_to(f"Statement {issued} has been issued for this period.", "statement", issued.number), "good"),
        dropdown_filter("period", periods, period),
        _charges_table(rows, period),
        _days_table(rows, span),
        Buttons([Button("Download the estimates", url("estimates-file", period))]),
    ]
    return Page(TITLE, blocks)


def _charges_table(rows: pl.DataFrame, period: str) -> Table:
    sums = rows.group_by("participant", "charge", maintain_order=True).agg(pl.sum("amount"))
    columns = [Column("Charge"), Column("Participant"), money("Estimate")]
    cells: Rows = [
        [charge_labels()[charge], participant, round_to_centavos(amount)]
        for participant, charge, amount in sums.sort("participant", maintain_order=True).iter_rows()
    ]
    total = total_row(cells, columns, "Estimated total")
    return Table(f"Period {period} so far", columns, cells, total, "A positive amount is paid to you.")


def _days_table(rows: pl.DataFrame, span: Span) -> Table:
    """Return each day's step in the total. That is of each charge rounded once, as on a statement."""
    days: list[date] = sorted({piece.span.first_day for piece in estimates.covered_spans(span)})
    cells: Rows = []
    so_far = Decimal(0)
    for day in days:
        sums = rows.filter(pl.col("trading_day") <= str(day)).group_by("participant", "charge").agg(pl.sum("amount"))
        before, so_far = so_far, sum(map(round_to_centavos, sums["amount"]), Decimal(0))
        cells.append([day, so_far - before, so_far])
    return Table("By day, latest first", [Column("Trading day"), money("Estimate"), money("So far")], cells[::-1])


@page(is_member)
def download_estimates(request: HttpRequest, access: Access, period: str) -> HttpResponseBase:
    return csv_download(f"estimates-{period}.csv", [access.estimates(Span.of_period(period))])
