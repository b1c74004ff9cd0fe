"""Every kind of file that can be loaded, and every table that can be exported."""

from collections.abc import Callable, Iterator

import polars as pl

from settlement.runs import exports as settlement_exports
from wesm.calendar import Span
from wesm.marketdata.files import registration, trading
from wesm.marketdata.loading import Loader

LOADER = Loader(
    kinds=(
        registration.Parameters(),
        registration.Participants(),
        registration.Nodes(),
        registration.Resources(),
        registration.Contracts(),
        trading.Prices(),
        trading.Meter(),
        trading.Snapshots(),
        trading.Bcqs(),
    ),
    converters={},
)

TABLES: dict[str, Callable[[Span], Iterator[pl.DataFrame]]] = {**settlement_exports.TABLES}
