"""An hourly day's final prices, worked out from pinned inputs like the earlier weeks that they may rest on."""

import polars as pl

from settlement.rules.common import FLAGS, LINE, PARTS
from settlement.rules.hourly import amounts, prices
from settlement.rules.prices.administered_generators import WEEKS
from settlement.runs.inputs import PinnedDay
from settlement.runs.models import DayInputs
from settlement.runs.pinning import WEEK
from wesm.calendar import Span, ranges_in_words
from wesm.errors import WesmError, named
from wesm.frames import beside
from wesm.terms import Flag


class Pricer:
    def __init__(self, inputs: DayInputs) -> None:
        self._inputs = inputs
        self._known: dict[tuple[int, Span], pl.DataFrame] = {}

    def priced(self, day: PinnedDay, span: Span) -> pl.DataFrame:
        """The lines with their meter values, BCQs and both final prices, which may be missing."""
        rows = day.with_series(day.priced_lines(span), "meter", span)
        rows = day.with_estimates(rows.with_columns(estimated=pl.col("metered").is_null(), raw_price="price"), span)
        rows = amounts.with_contracted(rows, day.bcqs(span)).with_columns(
            administered=pl.any_horizontal(False, *(each.covers() for each in day.interventions)),
            prolonged=pl.any_horizontal(False, *(each.covers() for each in day.interventions if each.prolonged)),
        )
        ex_post = prices.zonal(beside(rows.select(*LINE, "kind", "zone"), day.series("ex-post prices", span), LINE))
        rows = prices.zonal(rows).with_columns(
            ex_post_price=ex_post["price"], ex_post_nodal=ex_post["nodal"], by_spot=False, worked_out=False
        )
        if rows["administered"].any():
            rows = beside(rows, day.approved_prices(span), LINE).with_columns(imported=_imported(day, rows, span))
            rows = prices.generator_prices(rows, self.earlier(day, rows.filter("administered")))
            rows = prices.administered(prices.customer_prices(rows, day.price_parameters.spot_share))
        rows = rows.with_columns(
            pl.col("flag").fill_null(pl.lit(Flag.MODEL.value, FLAGS)),
            price_change=pl.col("price") - pl.col("raw_price"),
        )
        return rows.with_columns(pl.when(flag=Flag.MODEL.value).then(part).otherwise(0).alias(part) for part in PARTS)

    def earlier(self, day: PinnedDay, wanting: pl.DataFrame) -> pl.DataFrame:
        """Each wanted line's `ex_post_price` and `metered` so many `weeks` before, where it had a price."""
        hours = sorted(wanting["interval"].unique())
        found = [wanting.clear().select(*LINE, "ex_post_price", "metered", weeks=pl.lit(0))]
        for weeks in WEEKS:
            then = PinnedDay.behind(self._inputs, day.number - 7 * weeks)
            if then and then.registration.content and then.rule_set == day.rule_set:
                key = then.number, Span(hours[0] - weeks * WEEK, hours[-1] - weeks * WEEK)
                if key not in self._known:
                    self._known[key] = self.priced(then, key[1]).select(*LINE, "ex_post_price", "metered")
                found.append(self._known[key].with_columns(pl.col("interval") + weeks * WEEK, weeks=weeks))
        return pl.concat(found).drop_nulls("ex_post_price").join(wanting, on=LINE, how="semi")


def _imported(day: PinnedDay, rows: pl.DataFrame, span: Span) -> pl.Expr:
    """The net energy into the hour's wholly administered regions from the others."""
    whole = rows.group_by("interval", "region").agg(pl.col("administered").all()).filter("administered")
    stopped, net = set(whole.select("interval", "region").iter_rows()), dict.fromkeys(rows["interval"].unique(), 0)
    exchanges = day.series("exchanges", span).select("interval", "from_region", "to_region", amounts.hour_of("mw"))
    for interval, start, end, mwh in exchanges.iter_rows():
        if interval in net and not (day.price_parameters.mindanao_separate and "MINDANAO" in (start, end)):
            net[interval] += mwh * (((interval, end) in stopped) - ((interval, start) in stopped))
    return (
        pl.when(pl.col("settlement_region") != "MINDANAO")
        .then(pl.col("interval").replace_strict(net, return_dtype=pl.Int64))
        .otherwise(0)
    )


def refuse_unpriced(rows: pl.DataFrame) -> None:
    faults = {
        "has a flag other than AP, though an intervention is on record": pl.col("administered")
        & (pl.col("flag") != Flag.ADMINISTERED.value),
        (
            "cannot be administered, for want of earlier weeks' ex-post prices, approved prices or metered energy"
        ): pl.any_horizontal(pl.col("price", "ex_post_price").is_null()),
    }
    for cause, where in faults.items():
        if not (found := rows.filter(where)).is_empty():
            raise WesmError(
                f"The price of {named(sorted(found['resource'].unique()))} in "
                f"{ranges_in_words(found['interval'].unique())} {cause}."
            )
