"""Storing and reading the lists that say which keys a wide row holds."""

import hashlib
import json
from collections.abc import Collection, Sequence
from typing import Any

import polars as pl

from wesm.series.models import LabelList, Series


def stored_label_types(model: type[Series]) -> dict[str, Any]:
    return {label: pl.Int64 if model.model_of_label(label) else pl.String for label in model.labels}


def ids_of_lists(model: type[Series], lists: Sequence[pl.DataFrame]) -> list[int]:
    """Return the id of each frame of stored labels, and store those that are new."""
    table, contents = model._meta.db_table, [each.to_dict(as_series=False) for each in lists]
    checksums = [hashlib.sha256(json.dumps([table, each]).encode()).hexdigest() for each in contents]
    ids = dict(LabelList.objects.filter(checksum__in=checksums).values_list("checksum", "pk"))
    new = (
        LabelList(table=table, columns=columns, checksum=checksum)
        for checksum, columns in dict(zip(checksums, contents, strict=True)).items()
        if checksum not in ids
    )
    ids |= {each.checksum: each.pk for each in LabelList.objects.bulk_create(new)}
    return [ids[checksum] for checksum in checksums]


def read_lists(model: type[Series], ids: Collection[int]) -> dict[int, pl.DataFrame]:
    stored = LabelList.objects.filter(pk__in=ids).values_list("pk", "columns")
    return {number: pl.DataFrame(columns, stored_label_types(model)) for number, columns in stored}
