"""The checklist and an issue agree on whether a run is out of date, whatever has changed."""

import pytest

from office.workflows.closing.period_status import period_status
from settlement.runs.models import Run
from settlement.runs.out_of_date import out_of_date
from tests.conftest import BUSY, MONTH
from wesm.core.errors import WesmError

CHANGES = {
    "interval data": f"interval_end,binding_line,limit_mw,shadow_price\n{BUSY},L1,100,50\n",
    "registration": "resource,participant,kind,region\nS1,NORTH,generator,LUZON\n",
    "parameters": "parameter,value,valid_from\nmarket_fee_rate,3,2026-03-10\n",
    "notices": f"region,first_interval,last_interval\nVISAYAS,{BUSY},{BUSY}\n",
    "claims": f"claim,resource,ground,first_interval,last_interval,approved_cost\nK1,N1,must-run,{BUSY},{BUSY},5\n",
}


@pytest.mark.parametrize("cause", CHANGES)
def test_a_change_puts_the_run_out_of_date_on_the_checklist_and_at_the_issue(month, admin_client, cause):
    month.load(limit=f"resource,first_interval,last_interval,reason,min_mw\nN1,{BUSY},{BUSY},must-run,900\n")
    assert period_status(MONTH).unsettled == []
    month.load(change=CHANGES[cause])
    assert f"; changed since: {cause}" in admin_client.get(f"/office/periods/{MONTH}/").text
    with pytest.raises(WesmError, match=f"The inputs of 2026-0.* have changed since Run .*: {cause}. Settle again"):
        month("issue", MONTH, "--stage", "preliminary")


def test_a_change_to_another_period_does_not(month):
    month.load(later="parameter,value,valid_from\nmarket_fee_rate,3,2026-03-26\n")
    assert period_status(MONTH).unsettled == []


def test_asking_takes_as_few_queries_for_a_month_as_for_a_day(month, django_assert_max_num_queries):
    run = Run.objects.get()
    with django_assert_max_num_queries(8):
        assert out_of_date(run, run.span, every_day=True) is None
    with django_assert_max_num_queries(2):
        assert out_of_date(run, run.span) is None
