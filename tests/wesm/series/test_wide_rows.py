"""A few intervals of many keys are one row, and read as any others do."""

import random
from decimal import Decimal

import polars as pl
import pytest
from django.apps import apps
from django.db import IntegrityError, connection, transaction

from wesm.changes.in_use import ids_in_use, in_use_reason
from wesm.core.calendar import Span, interval_label, merged_spans
from wesm.core.errors import WesmError
from wesm.database.connections import fetch_rows
from wesm.marketdata.checksums import altered_series, store_with_checksums
from wesm.marketdata.in_force import in_force, rows_within, submissions_for
from wesm.marketdata.models import AwardSeries, BcqSeries, MeterSeries, PriceSeries, Submission
from wesm.registry.models import Node, Resource
from wesm.series.models import LabelList, WideSeries
from wesm.series.reading import read_series, spans_by_key
from wesm.series.writing import write_series

DAY, TEN = Span.parse("2026-06-25"), Span.parse("2026-06-25T10:00")
CODES = ["N1", "S1", "C1", "M1"]


def meter_file(interval, codes=CODES, times=1):
    """Each value tells its interval and its resource."""
    rows = (f"{interval_label(interval)},{code},{(interval % 288 + CODES.index(code) / 10) * times}" for code in codes)
    return "\n".join(["interval_end,resource,mwh", *rows])


def test_each_file_of_one_interval_is_one_row_and_all_share_one_list(registered):
    registered.load(first=meter_file(TEN.first), second=meter_file(TEN.first + 1))
    registered.load(third=meter_file(TEN.first + 2, CODES[::-1]))
    assert (MeterSeries.objects.count(), LabelList.objects.count()) == (3, 1)
    view = (
        "SELECT file_name, mwh FROM submitted_meter JOIN marketdata_submission ON id = submission WHERE resource = 'C1'"
    )
    assert sorted(fetch_rows(view)) == [
        ("first.csv", Decimal("119.2")),
        ("second.csv", Decimal("120.2")),
        ("third.csv", Decimal("121.2")),
    ]


def test_a_wide_row_is_corrected_in_part_or_whole_and_withdrawn(registered):
    def values():
        rows = in_force(MeterSeries, TEN, submissions_for(MeterSeries, TEN))
        return {code: number / 10**9 for code, number in rows.select("resource", "metered").rows()}

    registered.load(first=meter_file(TEN.first))
    registered.load(whole=meter_file(TEN.first, times=2))
    registered.load(part=meter_file(TEN.first, ["S1"], times=0))
    assert values() == {"N1": 238, "S1": 0, "C1": 238.4, "M1": 238.6}
    registered("withdraw", Submission.objects.get(file_name="whole.csv").pk, "--why", "Made up")
    assert values() == {"N1": 119, "S1": 0, "C1": 119.2, "M1": 119.3}


def test_the_views_give_each_key_its_own_values_over_several_intervals(registered):
    pairs = [("N1", "C1"), ("N1", "M1"), ("S1", "C1"), ("S1", "M1")]
    times = [interval_label(TEN.first + step) for step in range(3)]
    bcqs = [(time, *pair, 10 * at + step + 1) for at, pair in enumerate(pairs) for step, time in enumerate(times)]
    prices = [(time, code, 1000 * at - step) for at, code in enumerate(CODES) for step, time in enumerate(times)]
    registered.load(
        bcqs="interval_end,seller,buyer,mwh\n" + "".join("{},{},{},{}\n".format(*row) for row in bcqs),
        prices="interval_end,resource,price,schedule_mw,loss,congestion\n"
        + "".join("{},{},{},5,0,0\n".format(*row) for row in prices),
    )
    assert (BcqSeries.objects.count(), PriceSeries.objects.count()) == (1, 1)
    time = "to_char(interval_end AT TIME ZONE 'Asia/Manila', 'YYYY-MM-DD HH24:MI')"
    assert sorted(fetch_rows(f"SELECT {time}, seller, buyer, mwh FROM submitted_bcqs")) == sorted(bcqs)
    shown = fetch_rows(f"SELECT {time}, resource, price, schedule_mw, unconstrained_price FROM submitted_prices")
    assert sorted(shown) == sorted((*row, 5, None) for row in prices)


@pytest.mark.parametrize("seed", range(10))
def test_any_mixture_of_rows_reads_back_under_any_filter(registered, seed):
    draw, numbers, expected = random.Random(seed), list(Submission.objects.values_list("pk", flat=True))[:2], {}
    keys = [(code, product) for code in sorted(CODES) for product in ("a", "b", "c")]
    for number in numbers:
        spans = [Span(first := DAY.first + draw.randrange(8), first + draw.choice([0, 2, 11, 40])) for _ in range(3)]
        rows = [
            (interval, *key, draw.choice([7, draw.randrange(-(10**9), 10**9)]), 1, 0, number)
            for key in draw.sample(keys, draw.randint(8, 12))
            for interval in draw.choice([spans[0], *spans])
        ]
        names = ["interval", "resource", "product", "awarded", "clearing_price", "delivered", "submission"]
        store_with_checksums(AwardSeries, DAY, pl.DataFrame(rows, names, orient="row"))
        expected |= {row[:3]: row for row in rows}
    assert AwardSeries.objects.exclude(label_list=None).exists()
    codes, products = draw.sample(CODES, draw.randint(0, 4)), draw.sample("abc", 2)
    for filters, wanted in (
        ({}, expected.values()),
        (
            {"resource__code__in": codes, "product__in": products},
            [row for row in expected.values() if row[1] in codes and row[2] in products],
        ),
    ):
        assert sorted(in_force(AwardSeries, DAY, numbers, None, **filters).select(names).rows()) == sorted(wanted)
        assert spans_by_key(rows_within(AwardSeries, DAY), "product", **filters) == {
            (product,): merged_spans(Span(row[0], row[0]) for row in wanted if row[2] == product)
            for product in {row[2] for row in wanted}
        }


def test_a_run_names_the_gaps_between_wide_rows(registered):
    registered.load(first=meter_file(TEN.first), third=meter_file(TEN.first + 2))
    with pytest.raises(WesmError, match="10:05: no meter value for C1, M1, N1, S1"):
        registered("settle", "2026-06-25T10:00..2026-06-25T10:10")


def test_a_resource_that_only_a_list_names_cannot_be_deleted(registered):
    registered.load(first=meter_file(TEN.first))
    mill, unused = Resource.objects.get(code="M1"), Resource.objects.create(code="UNUSED")
    mill.registrations.all().delete()
    assert "loaded meter data, such as that of first.csv" in in_use_reason(mill)
    assert ids_in_use(Resource, [mill.pk, unused.pk]) == {mill.pk}
    with pytest.raises(IntegrityError, match="marketdata_meterseries refer to it"), transaction.atomic():
        fetch_rows("DELETE FROM registry_resource WHERE code = 'M1' RETURNING id")
    assert fetch_rows("DELETE FROM registry_resource WHERE code = 'UNUSED' RETURNING id") == [(unused.pk,)]


def test_a_list_that_was_changed_behind_the_triggers_is_found(registered):
    registered.load(first=meter_file(TEN.first))
    numbers, stored = submissions_for(MeterSeries, DAY), LabelList.objects.get()
    assert altered_series(MeterSeries, DAY, numbers) == []
    connection.cursor().execute("SET LOCAL session_replication_role = replica")
    LabelList.objects.update(columns={"resource": stored.columns["resource"][::-1]})
    assert altered_series(MeterSeries, DAY, numbers) == numbers


WIDE_MODELS = [each for each in apps.get_models() if issubclass(each, WideSeries) and each.allows_wide_rows]


@pytest.mark.parametrize("model", [each for each in WIDE_MODELS if each.labels and each is not BcqSeries])
def test_every_kind_of_series_reads_back_from_a_wide_row(registered, model):
    codes = {
        label: sorted(CODES) if model.model_of_label(label) is Resource else list("ABCD") for label in model.labels
    }
    values = {name: [*field.terms[:1] * 4] or [1, 2, 3, 4] for name, field in model.series_fields().items()}
    written = pl.DataFrame({"interval": TEN.first, **codes, **values})
    owner, first = "submission" if hasattr(model, "submission") else "day", model.labels[0]
    with transaction.atomic():
        if model.model_of_label(first) is Node:
            Node.objects.bulk_create(Node(code=code) for code in codes[first])
        write_series(model, written, **{f"{owner}_id": 10**6})
        rows = model.objects.filter(**{owner: 10**6})
        assert rows.count() == 1
        assert sorted(read_series(rows).select(written.columns).rows()) == written.rows()
        transaction.set_rollback(True)  # as it has no such owner


def test_a_filter_that_would_miss_wide_rows_is_refused():
    with pytest.raises(TypeError, match="wide rows"):
        rows_within(MeterSeries, DAY).filter(resource__code="N1")
