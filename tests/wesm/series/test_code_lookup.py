import polars as pl
import pytest

from wesm.registry.models import Resource
from wesm.series.code_lookup import cache_code_lookups, codes_of, ids_of


def numbers(*codes):
    return [Resource.objects.get(code=code).pk for code in codes]


def test_codes_and_numbers_keep_their_order_and_repeats(registered):
    codes = ["S1", "C1", "S1", "N1"]
    assert ids_of(pl.Series(codes), Resource).to_list() == numbers(*codes)
    assert codes_of(pl.Series(numbers(*codes)), Resource).to_list() == codes


def test_a_kept_directory_is_read_once_and_again_for_a_new_record(registered, django_assert_num_queries):
    (north,) = numbers("N1")
    with cache_code_lookups():
        with django_assert_num_queries(1):
            assert ids_of(pl.Series(["N1"]), Resource).to_list() == [north]
            assert codes_of(pl.Series([north]), Resource).to_list() == ["N1"]
        first, second = Resource.objects.create(code="X1").pk, Resource.objects.create(code="X2").pk
        assert ids_of(pl.Series(["X1", "N1"]), Resource).to_list() == [first, north]
        third = Resource.objects.create(code="X3").pk
        assert codes_of(pl.Series([third, second]), Resource).to_list() == ["X3", "X2"]


def test_an_unknown_code_or_number_is_never_taken_for_a_neighbour(registered):
    with pytest.raises(KeyError, match="X9"):
        ids_of(pl.Series(["N1", "X9"]), Resource)
    for unknown in (0, 10**9):
        with pytest.raises(KeyError, match=str(unknown)):
            codes_of(pl.Series([*numbers("N1"), unknown]), Resource)


def test_a_real_record_goes_before_its_hypothetical_namesake(registered):
    Resource.create_hypothetical({7: "X1", 8: "X2"})
    real = Resource.objects.create(code="X1").pk
    assert ids_of(pl.Series(["X1", "X2"]), Resource).to_list() == [real, -8]
    assert codes_of(pl.Series([-7, real]), Resource).to_list() == ["X1", "X1"]
