"""Whatever is paid, late, twice or wrongly, entries balance and no more is payable than was collected."""

from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import Payment, Posting
from settlement.accounts.payments import delete_payment, save_payment
from settlement.billing.models import Statement
from settlement.rules.receivables import Bill, Collection, InterestRate
from wesm.core.errors import WesmError

START = date(2026, 4, 24)
DAYS = st.integers(-5, 80).map(lambda days: START + timedelta(days=days))
CENTAVOS = st.integers(1, 10**11)
RATES = [InterestRate(date.min, Fraction(9), 360), InterestRate(date(2026, 5, 20), Fraction(21, 2), 365)]


@st.composite
def issues(draw):
    due_days = [START + timedelta(days=30 * month) for month in range(draw(st.integers(1, 3)))]
    totals = [-each for each in draw(st.lists(CENTAVOS, min_size=1, max_size=4))]
    weights = draw(st.lists(st.integers(1, 100), min_size=1, max_size=4))
    totals += [-sum(totals) * weight // (sum(weights) + draw(st.integers(0, 1))) for weight in weights]
    bills = [Bill(number, number, START, due_days, total) for number, total in enumerate(totals)]
    for bill in bills:
        if bill.total < 0:
            bill.payments = draw(st.dictionaries(DAYS, st.integers(bill.total, -1), max_size=3))
    return bills


@given(issues(), DAYS)
@settings(max_examples=200)
def test_no_more_is_payable_than_was_collected(bills, day):
    collected = -sum(amount for bill in bills for paid_on, amount in bill.payments.items() if paid_on <= day)
    rounding = len(bills) * len(bills[0].due_days)  # each instalment is cut to the centavo
    assert sum(Collection(bills, RATES).payable(day).values()) <= collected + rounding


@given(issues(), DAYS)
def test_interest_is_that_of_a_count_by_the_day(bills, day):
    found = Collection(bills, RATES).interest(day)
    for bill in (each for each in bills if each.total < 0):
        owed, count, exact = -bill.total, len(bill.due_days), Fraction(0)
        for evening in (START + timedelta(days=each) for each in range((day - START).days)):
            due = sum(each <= evening for each in bill.due_days)
            paid = -sum(amount for paid_on, amount in bill.payments.items() if paid_on <= evening)
            rate = Fraction(9, 36000) if evening < date(2026, 5, 19) else Fraction(105, 365000)
            exact += max((owed if due == count else owed // count * due) - paid, 0) * rate
        assert -found.get(bill.number, 0) == int(exact + Fraction(1, 2))
    assert sum(found.values()) == 0 or not any(each.total > 0 for each in bills)


STEPS = st.tuples(st.sampled_from(["add", "add", "edit", "delete"]), st.integers(1, 3), DAYS, st.integers(-9, 9))


@given(st.lists(STEPS, max_size=10))
@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
def test_entries_balance_and_agree_with_the_payments(billed, steps):
    with transaction.atomic():
        for step, number, day, size in steps:
            payment = (step != "add" and Payment.objects.first()) or Payment()
            with suppress(ValidationError, WesmError):
                if step == "delete" and payment.pk:
                    delete_payment(payment)
                    continue
                payment.statement = Statement.objects.get(number=number)
                payment.paid_on, payment.amount = day, Decimal(size * 20_000)
                payment.full_clean()
                save_payment(payment)
        connection.check_constraints()
        sums, paid = Counter(), Counter()
        for entry, debit in Posting.objects.values_list("entry", "debit"):
            sums[entry] += debit
        for number, amount in Payment.objects.values_list("statement__number", "amount"):
            paid[number] += amount * 100
        assert not any(sums.values())
        assert Counter({number: bill.paid(date.max) for number, bill in MemberLedger().bills.items()}) == paid
        transaction.set_rollback(True)
