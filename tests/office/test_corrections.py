"""Home looks again at a billed period only when something can have reached it, and never misses a correction."""

import re

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from office.workflows.closing.corrections import corrections_of_closed_periods
from settlement.billing.reached_periods import billed_kinds
from tests.conftest import BUSY, MONTH
from tests.settlement.runs.test_out_of_date import CHANGES
from wesm.marketdata.models import Submission

NONE = {MONTH: ([], [])}
MUST_RUN = f"resource,first_interval,last_interval,reason,min_mw\nN1,{BUSY},{BUSY},must-run,900\n"
QUERIES_WITH_NO_PINNING = 6


def corrections_by_period():
    return {period: (each.unsettled, each.unbilled) for period, each in corrections_of_closed_periods().items()}


@pytest.fixture
def billed(month):
    month.load(limit=MUST_RUN)
    month("issue", MONTH, "--stage", "preliminary")
    month("issue", MONTH, "--stage", "final")
    assert corrections_by_period() == NONE
    return month


def test_a_later_days_load_has_nothing_pinned(billed, django_assert_num_queries):
    found = corrections_by_period()
    billed.load(later="interval_end,resource,mwh\n2026-03-26 00:05,N1,7\n")
    with django_assert_num_queries(QUERIES_WITH_NO_PINNING):
        assert corrections_by_period() == found


@pytest.mark.parametrize("cause", CHANGES)
def test_a_change_shows_until_it_is_withdrawn(billed, cause):
    billed.load(change=CHANGES[cause])
    assert corrections_by_period()[MONTH][0][0] == cause
    billed("withdraw", Submission.objects.latest("pk").pk, "--why", "A mistake")
    assert corrections_by_period() == NONE


def test_a_price_of_an_earlier_period_is_passed_over_if_no_pin_names_its_day(billed, django_assert_num_queries):
    billed.load(earlier="interval_end,resource,price,schedule_mw,flag\n2026-02-25 23:00,N1,9000,10,OK\n")
    with django_assert_num_queries(QUERIES_WITH_NO_PINNING):
        assert corrections_by_period() == NONE  # since the month's own prices came flagged


def test_every_table_that_the_answer_rests_on_is_watched(billed):
    billed.load(**{name.replace(" ", "_"): text for name, text in CHANGES.items()})
    billed("settle", MONTH)
    with CaptureQueriesContext(connection) as queries:
        assert corrections_by_period()[MONTH][1]
    tables = {table for each in queries for table in re.findall(r'(?:FROM|JOIN) "(\w+)"', each["sql"])}
    watched = set(billed_kinds())
    others = {each.__name__ for each in apps.get_models() if each._meta.db_table in tables and each not in watched}
    assert others <= {
        *("Seal", "Submission", "Withdrawal"),
        *("Run", "RunDay", "DayInputs", "PinnedCopy", "SettledDay", "DayTotal", "ItemTotal"),  # fixed with their run
        *("Issue", "BillingPeriod", "Statement"),  # and with their issue
        *("Alias", "Resource"),  # for codes, which no bill rests on
        *("Change", "CachedCorrections"),
    }
