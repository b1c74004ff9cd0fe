"""A process keeps each issue's bills. CITY was billed 289,082.34, and has 100,000 of it still to pay."""

from datetime import date

from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from settlement.accounts.member_ledger import MemberLedger
from settlement.billing.models import Issue
from wesm.marketdata.models import Submission
from wesm.registry.models import Participant

DAY = date(2026, 4, 30)


def city():
    number = Participant.objects.get(code="CITY").pk
    return MemberLedger().balances(DAY)[number]


def test_the_postings_are_not_read_again_while_there_is_no_new_entry(short):
    before = city()
    with CaptureQueriesContext(connection) as queries:
        assert city() == before
    assert not [each for each in queries if "accounts_posting" in each["sql"]]


def test_a_payment_shows_at_once_and_so_does_its_withdrawal(short):
    before = city().paid
    short.pay("1,2026-04-30,LATE,-20000,", name="late")
    assert city().paid == before - 2_000_000
    short("withdraw", Submission.objects.latest("pk").pk, "--why", "A mistake")
    assert city().paid == before


def test_a_payment_that_was_rolled_back_is_forgotten_even_if_another_takes_its_place(short):
    before = city().paid
    with transaction.atomic():
        short.pay("1,2026-04-30,TRIED,-20000,")
        assert city().paid == before - 2_000_000
        transaction.set_rollback(True)
    short.pay("1,2026-04-30,REAL,-30000,")
    assert city().paid == before - 3_000_000


def test_a_corrected_rate_shows_at_once(short):
    short.load(rate="parameter,value,valid_from\ndefault_interest_percent,0,2026-04-01\n")
    assert city().interest == 0
    short.load(
        rate="parameter,value,valid_from\ndefault_interest_percent,36.5,2026-04-30\ninterest_year_days,365,2026-04-30\n"
    )
    assert city().interest == -10_000  # a thousandth of 100,000, for one day


def test_a_ledger_of_some_issues_is_the_callers_own(short):
    before = city()
    MemberLedger(Issue.objects.values_list("pk", flat=True)).bills[1].payments[DAY] = -1
    assert MemberLedger().bills[1].paid(DAY) == before.paid
