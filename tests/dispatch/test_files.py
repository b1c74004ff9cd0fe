"""What dispatch's own files accept and refuse."""

import pytest

from tests.dispatch.two_nodes import AT_TEN, LINES, OFFERS, cheap
from wesm.core.errors import WesmError

LINKS = "link,from_node,to_node,forward_mw,reverse_mw,loss_percent,"


def test_identical_offer_rows_are_two_blocks_with_a_note(grid):
    assert "each kept as a block: CHEAP" in grid.load(o=OFFERS + ",CHEAP,energy,20,900\n" * 2)
    grid("dispatch", AT_TEN)
    assert cheap(grid, AT_TEN) == [40]
    assert "Note" not in grid.load(o=OFFERS + ",CHEAP,energy,20,900\n,CHEAP,energy,30,900")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            OFFERS + ",CHEAP,energy,10,32000.01",
            "line 2: the price 32000.01 is outside the limits for energy, −10,000 to 32,000",
        ),
        (
            OFFERS + ",CHEAP,contingency,10,-1",
            "line 2: the price -1 is outside the limits for contingency, 0 to 25,000",
        ),
        (OFFERS + ",CHEAP,energy,1,5\n" * 12, "line 12: CHEAP has 12 blocks of energy, and 10 is the most"),
        (OFFERS + ",L,energy,1,5", "line 2: the product energy needs a scheduled generator or storage"),
        (
            "resource,first_interval,last_interval,reason,max_mw\nL,2026-06-25 10:00,2026-06-25 10:00,security,90",
            "line 2: resource: L is a customer, and only a generator or storage can be overridden",
        ),
        (LINES + "X,A,Z,0,0.1,", 'line 2: to_node "Z" is not registered'),
        (LINES + "X,A,B,0,0,", "line 2: x: The reactance of X is 0"),
        (
            "link,from_node,to_node,forward_mw,reverse_mw,loss_percent\nab,A,B,1,1,0",
            "A line and a link cannot both be named",
        ),
        (LINES.strip() + ",min_angle_degrees,max_angle_degrees\nX,A,B,0,0.1,,5,4", "is above its maximum"),
        (LINKS + "must_flow_mw\nDC,A,B,50,10,0,-20", "DC cannot be made to carry more than its limit"),
        (LINKS + "flow_prices\nDC,A,B,50,10,0,8 5@20", "flow_prices: The prices must rise with the flow"),
        (LINKS + "flow_prices\nDC,A,B,50,10,0,5 8", "flow_prices: Give a price, and then any further ones as"),
        ("interval_end,resource,forecast_mw\n,CHEAP,5", "CHEAP is not registered as a customer or a self-scheduled"),
        ("interval_end,resource,forecast_mw\n,L,5\n,L,6", "line 3: L as a standing value already has another value"),
        ("first_out,last_out,line\n2026-06-25 10:05,2026-06-25 10:00,AB", "The last interval is before the first"),
    ],
)
def test_a_bad_dispatch_file_is_refused_by_row(grid, content, cause):
    with pytest.raises(WesmError) as refusal:
        grid.load(bad=content)
    assert cause in str(refusal.value)
