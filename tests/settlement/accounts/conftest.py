import pytest

PAYMENTS = "statement,paid_on,reference,amount,security"


@pytest.fixture
def billed(month, month_due_on_24_april):
    month.pay = lambda *rows, name="paid": month.load(**{name: "\n".join([PAYMENTS, *rows, ""])})
    month.figures = lambda table, day, member: next(
        list(row.values())[1:] for row in month.rows(table, day) if row["participant"] == member
    )
    return month


@pytest.fixture
def short(billed, month_paid_short):
    return billed
