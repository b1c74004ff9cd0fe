from datetime import UTC, date, datetime

from office.workflows.closing.issuing import preview_issue
from settlement.billing.business_days import business_days_after, estimated_holiday_warnings
from tests.conftest import MONTH

# The library's guess at Eid'l Fitr of 2042 is Monday 15 September, and nobody will have proclaimed it for years.
FRIDAY, GUESS, TUESDAY, WEDNESDAY = (date(2042, 9, day) for day in (12, 15, 16, 17))


def test_a_national_holiday_can_be_struck_out(wesm):
    # Holy Week is skipped, and the Day of Valor no longer is.
    wesm.load(holidays="holiday,name,observed\n2026-04-09,Moved,no\n")
    assert business_days_after(date(2026, 3, 31), 5) == date(2026, 4, 9)
    listed = wesm.column("parameters", "2026-04-01", "parameter", "valid_from")
    assert (listed["2026-04-09"], listed["2026-04-03"]) == ("not_a_holiday", "holiday")


def test_an_estimated_day_moves_nothing_and_warns_until_it_is_decided(wesm):
    assert business_days_after(FRIDAY, 1) == GUESS
    assert ["estimated for 2042-09-15" in each.text for each in estimated_holiday_warnings(FRIDAY, GUESS)] == [True]
    assert estimated_holiday_warnings(GUESS, WEDNESDAY) == []
    wesm.load(holidays=f"holiday,name,observed\n{GUESS},Eid,no\n{TUESDAY},Eid,yes\n")
    assert (business_days_after(FRIDAY, 2), estimated_holiday_warnings(FRIDAY, WEDNESDAY)) == (WEDNESDAY, [])


def test_a_confirmed_estimate_counts(wesm):
    wesm.load(holidays=f"holiday,name\n{GUESS},Eid\n")
    assert (business_days_after(FRIDAY, 1), estimated_holiday_warnings(FRIDAY, TUESDAY)) == (TUESDAY, [])


def test_an_issue_warns_of_an_estimated_day_before_its_due_date(month):
    drawn, review = preview_issue(MONTH, "final", who="", when=datetime(2042, 9, 12, tzinfo=UTC))
    assert drawn.issue.collect_by == date(2042, 9, 19)
    assert sum("estimated for 2042-09-15" in each for each in review["cautions"]) == 1
