import pytest

from tests.conftest import MONTH

PAYMENTS = "statement,paid_on,reference,amount,security"


@pytest.fixture
def billed(month):
    """Due on 24 April: CITY owes 289,082.34 on S-000001, and NORTH and SOUTH are owed 158,932.34 and 129,950.00."""
    month.load(rate="parameter,value,valid_from\ndefault_interest_percent,9%,2026-04-01\n")
    month("issue", MONTH, "--stage", "final", "--dated", "2026-04-13", "--due", "2026-04-24")
    month.pay = lambda *rows, name="paid": month.load(**{name: "\n".join([PAYMENTS, *rows, ""])})
    month.figures = lambda table, day, member: next(
        list(row.values())[1:] for row in month.rows(table, day) if row["participant"] == member
    )
    return month


@pytest.fixture
def short(billed):
    """CITY has paid all but 100,000, which costs it 25 a day."""
    billed.pay("1,2026-04-24,BANK-1,-189082.34,", name="short")
    return billed
