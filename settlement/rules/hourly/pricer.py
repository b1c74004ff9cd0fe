"""An hourly day's final prices, computed from pinned inputs, as are the earlier weeks' that they may depend on."""

from collections.abc import Iterator

import polars as pl

from settlement.rules.common import (
    FLAGS,
    LINE_KEY,
    POOL_KEY,
    is_customer,
    replace_where,
    zero_parts_unless_model_priced,
)
from settlement.rules.day_data import DayData, TradingDay
from settlement.rules.editions import Edition
from settlement.rules.hourly import amounts, prices
from settlement.rules.prices.administered_generators import HISTORY_WEEKS
from settlement.rules.prices.areas import ExchangeSource
from settlement.rules.prices.assumptions import SCHEDULED, UNPRICED
from settlement.rules.prices.missing_prices import messages_for
from wesm.core.calendar import PER_WEEK, Span, intervals_in_words
from wesm.core.errors import WesmError, comma_list
from wesm.core.frames import left_join
from wesm.core.terms import Flag

BY_SCHEDULE = "an earlier week has no meter value, so its schedule weighs its price"
NO_WEIGHT = "an earlier week has no meter value and no schedule, so its price weighs nothing"
EX_ANTE_WEIGHT = "its ex-post price has no schedule, so the ex-ante one weighs it in its zone"
UNSCHEDULED = "there is no ex-ante schedule, so all that was metered is billed ex ante"
WRONG_FLAG = "has a flag other than AP, though an intervention is on record"
NO_HISTORY = "cannot be administered without earlier weeks' ex-post prices, approved prices or metered energy"
NO_EXCHANGE = "depends on the administered area's import, and no exchange is on record. Load it, even if 0"


class Pricer:
    def __init__(self, data: DayData) -> None:
        self._days = data.days
        self._known: dict[tuple[int, Span], pl.DataFrame] = {}

    def price_lines(self, day: TradingDay, span: Span) -> pl.DataFrame:
        """Return the lines with their meter values, BCQs and both final prices, which may be missing."""
        rows = day.with_series(day.priced_lines(span), "meter", span)
        rows = day.with_estimates(rows.with_columns(estimated=pl.col("metered").is_null(), raw_price="price"), span)
        rows = amounts.with_contracted(rows, day.bcqs(span)).with_columns(
            administered=pl.any_horizontal(False, *(each.covers() for each in day.interventions)),
            prolonged=pl.any_horizontal(False, *(each.covers() for each in day.interventions if each.prolonged)),
        )
        ex_post = left_join(rows.select(*LINE_KEY, "kind", "zone"), day.series("ex-post prices", span), LINE_KEY)
        unscheduled = ex_post["schedule"].is_null()
        if day.edition.checks_missing_inputs:
            ex_post = ex_post.with_columns(replace_where(unscheduled, schedule=rows["schedule"], bid=rows["bid"]))
        ex_post = prices.with_zonal_prices(ex_post, day.edition)
        rows = prices.with_zonal_prices(rows, day.edition).with_columns(
            ex_post_price=ex_post["price"],
            ex_post_nodal=ex_post["nodal"],
            unscheduled_ex_post=unscheduled,
            by_spot=False,
            worked_out=False,
        )
        if rows["administered"].any():
            rows = _with_border_flows(left_join(rows, day.approved_prices(span), LINE_KEY), day, span)
            rows = prices.with_generator_prices(rows, self.earlier_prices(day, rows.filter("administered")))
            rows = prices.with_customer_prices(rows, day.price_parameters.spot_share, day.edition)
            rows = prices.with_administered_prices(rows)
        flag = pl.col("flag").fill_null(pl.lit(Flag.MODEL.value, FLAGS))
        rows = rows.with_columns(flag, price_change=pl.col("price") - pl.col("raw_price"))
        return zero_parts_unless_model_priced(rows)

    def earlier_prices(self, day: TradingDay, lines: pl.DataFrame) -> pl.DataFrame:
        """Return each wanted line's `ex_post_price`, `metered` and weighting `energy`, `weeks` earlier, if priced."""
        return self._lines_in_earlier_weeks(day, lines).drop_nulls("ex_post_price")

    def _lines_in_earlier_weeks(self, day: TradingDay, lines: pl.DataFrame) -> pl.DataFrame:
        hours = sorted(lines["interval"].unique())
        weight = prices.history_weight(day.edition).alias("energy")
        kept = (*LINE_KEY, "ex_post_price", "metered", "administered", weight)
        found = [lines.clear().select(*kept, weeks=pl.lit(0))]
        for weeks in HISTORY_WEEKS:
            earlier_day = self._days.get(day.number - 7 * weeks)
            if earlier_day and earlier_day.registered and earlier_day.rule_set == day.rule_set:
                key = earlier_day.number, Span(hours[0] - weeks * PER_WEEK, hours[-1] - weeks * PER_WEEK)
                if key not in self._known:
                    self._known[key] = self.price_lines(earlier_day, key[1]).select(*kept)
                found.append(self._known[key].with_columns(pl.col("interval") + weeks * PER_WEEK, weeks=weeks))
        return pl.concat(found).join(lines, on=LINE_KEY, how="semi")

    def missing_input_warnings(self, day: TradingDay, rows: pl.DataFrame) -> Iterator[str]:
        """Yield a warning for each price or amount computed without one of its inputs. The fallbacks are ours."""
        zonal = ~pl.col("worked_out") & (pl.col("ex_post_price") != pl.col("ex_post_nodal"))
        yield from messages_for(rows.filter(zonal, "unscheduled_ex_post"), EX_ANTE_WEIGHT)
        if rows["administered"].any():
            yield from messages_for(rows.filter(_depends_on_exchange(ExchangeSource.SCHEDULED)), SCHEDULED)
            yield from messages_for(rows.filter("worked_out", pl.col("schedule").is_null()), UNSCHEDULED)
        if not (historic := rows.filter("worked_out", ~is_customer("metered"), ~pl.col("prolonged"))).is_empty():
            earlier, priced = self._lines_in_earlier_weeks(day, historic), pl.col("ex_post_price").is_not_null()
            yield from messages_for(earlier.filter("administered", ~priced), UNPRICED)
            unmetered = earlier.filter(priced, pl.col("metered").is_null())
            yield from messages_for(unmetered.filter(pl.col("energy").is_not_null()), BY_SCHEDULE)
            yield from messages_for(unmetered.filter(pl.col("energy").is_null()), NO_WEIGHT)


def _with_border_flows(rows: pl.DataFrame, day: TradingDay, span: Span) -> pl.DataFrame:
    """Add the columns that describe the administered area's border.

    `imported` is the net energy into the hour's wholly administered regions. `exchange` is how that flow is known,
    where the pool has other regions. `crosses` is whether power or one of the line's own BCQs crosses the border.
    """
    whole = pl.col("administered").all().over("interval", "region")
    administered = set(rows.filter(whole).select("interval", "region").iter_rows())
    flows: dict[int, list[int]] = {interval: [] for interval in rows["interval"].unique()}
    sources = dict.fromkeys(flows, ExchangeSource.MISSING.value)
    energy = amounts.hourly_mwh("mw")
    exchanges = day.exchanges(span).select("interval", "from_region", "to_region", energy, "scheduled")
    for interval, start, end, mwh, scheduled in exchanges.iter_rows():
        inward = ((interval, end) in administered) - ((interval, start) in administered)
        if inward and not (day.price_parameters.mindanao_separate and "MINDANAO" in (start, end)):
            flows[interval].append(mwh * inward)
            if sources[interval] != ExchangeSource.SCHEDULED:
                sources[interval] = (ExchangeSource.SCHEDULED if scheduled else ExchangeSource.MEASURED).value

    hour, joined = pl.col("interval"), pl.col("settlement_region") != "MINDANAO"
    net = hour.replace_strict({interval: sum(mwh) for interval, mwh in flows.items()}, return_dtype=pl.Int64)
    flowing = hour.is_in([interval for interval, mwh in flows.items() if any(mwh)])
    bordered = (pl.col("whole").any() & ~pl.col("whole").all()).over(POOL_KEY)
    return rows.with_columns(whole=whole).with_columns(
        imported=pl.when(joined).then(net).otherwise(0),
        exchange=pl.when(bordered).then(hour.replace_strict(sources, return_dtype=pl.String)),
        crosses=(joined & flowing) | _sells_across_border(rows, day.bcqs(span)),
    )


def _sells_across_border(rows: pl.DataFrame, bcqs: pl.DataFrame) -> pl.Series:
    inside = rows.select(*LINE_KEY, "administered")
    seller = left_join(bcqs.select("interval", resource="seller"), inside, LINE_KEY)
    buyer = left_join(bcqs.select("interval", resource="buyer"), inside, LINE_KEY)
    across = seller.filter(seller["administered"] != buyer["administered"]).unique()
    return left_join(rows.select(LINE_KEY), across, LINE_KEY)["administered"].is_not_null()


def _depends_on_exchange(source: ExchangeSource) -> pl.Expr:
    return pl.col("worked_out") & is_customer("metered") & (pl.col("exchange") == source.value)


def refuse_unpriced(rows: pl.DataFrame, edition: Edition) -> None:
    wrong_flag = pl.col("administered") & (pl.col("flag") != Flag.ADMINISTERED.value)
    faults = {WRONG_FLAG: wrong_flag, NO_HISTORY: pl.any_horizontal(pl.col("price", "ex_post_price").is_null())}
    if edition.checks_missing_inputs and rows["administered"].any():
        faults[NO_EXCHANGE] = _depends_on_exchange(ExchangeSource.MISSING)
    for cause, where in faults.items():
        if not (found := rows.filter(where)).is_empty():
            codes, when = comma_list(sorted(found["resource"].unique())), intervals_in_words(found["interval"].unique())
            raise WesmError(f"The price of {codes} in {when} {cause}.")
