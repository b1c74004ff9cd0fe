"""The quality of meter values in a frame, which follows from their `method`."""

import polars as pl

from wesm.core.terms import Method, Quality

METHODS = pl.Enum([str(each) for each in Method])
IS_ESTIMATED = pl.col("method").is_not_null()
QUALITY = pl.when(IS_ESTIMATED).then(pl.lit(Quality.ESTIMATED.value)).otherwise(pl.lit(Quality.ACTUAL.value))
