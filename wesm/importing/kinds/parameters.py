"""The parameters file, whose one column of values holds both numbers and words."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from wesm.importing.reading.cells import Choice, Day, NumberOrPercentage, Text
from wesm.importing.reading.faults import Faults
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.text import Table
from wesm.importing.record_files import RecordFile
from wesm.importing.row_versions import VERSION
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.models import Parameter

NAME = Column("parameter", Choice(CATALOGUE), "name")
VALUE = Column("value", Text())
OTHER_COLUMNS = (Column("valid_from", Day(), may_be_empty=True), Column("source", Text(), optional=True))
NUMBER = Column("value", NumberOrPercentage(), "number", optional=True)
WORDS = Column("the text", Text(), "words", optional=True)
MAY_BE_EMPTY = [name for name, definition in CATALOGUE.items() if definition.may_be_empty]


class ParametersLayout(Layout):
    """Reads the numbers apart from the words, so that a TIN neither shows a decimal mark nor loses one."""

    def rows(self, file: str, table: Table, faults: Faults, notes: list[str]) -> Iterator[pl.DataFrame]:
        found = self.find_columns(table)
        blocks = partial(_with_text_values_column, table, str(found[NAME]), str(found[VALUE]))
        with_text_column = replace(table, header=[*table.header, WORDS.heading], blocks=blocks)
        for block in Layout((NAME, NUMBER, WORDS, *OTHER_COLUMNS, VERSION)).rows(file, with_text_column, faults, notes):
            empty_value = pl.when(pl.col("name").is_in(MAY_BE_EMPTY)).then(pl.lit(""))
            block = block.with_columns(value=pl.coalesce("number", "words", empty_value))
            faults.add_rows(file, block.filter(pl.col("value").is_null()), lambda row: "value is empty")
            yield block.drop_nulls("value").drop("number", "words")


def _with_text_values_column(table: Table, names: str, values: str, faults: Faults) -> Iterator[pl.DataFrame]:
    numeric = [name for name, definition in CATALOGUE.items() if definition.is_number]
    for block in table.blocks(faults):
        is_number = NAME.cell.read(block[names])["value"].is_in(numeric) & block[values].str.contains(r"[\d#]")
        yield block.with_columns(
            pl.when(is_number).then(values).alias(values),
            pl.when(is_number).then(None).otherwise(values).alias(str(len(table.header))),
        )


class Parameters(RecordFile):
    name = "parameters"
    model = Parameter
    key = ("name", "valid_from")
    columns = (NAME, VALUE, *OTHER_COLUMNS)
    layouts = (ParametersLayout((*columns, VERSION)),)
