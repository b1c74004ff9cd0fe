import pytest

from wesm.core.errors import WesmError

START = "RUN_TIME,MKT_TYPE,TIME_INTERVAL,REGION_NAME"
UNKNOWN = "no known kind. It looks like one of the market operator's files that cannot be loaded."


@pytest.mark.parametrize(
    ("header", "ending"),
    [
        (
            f"{START},COMMODITY_TYPE,MKT_REQT,GENERATION",
            "regional summaries, which cannot be loaded. Leave the file out.",
        ),
        (f"{START},RESOURCE_NAME,COMMODITY_TYPE,MARGINAL_PRICE", "operator's market clearing prices, which"),
        (f"{START},RESOURCE_NAME,COMMODITY_TYPE,PRICE1,QUANTITY1", "operator's reserve offers, which"),
        (f"{START},RESOURCE_NAME,PRICE1,QUANTITY1", "operator's generation offers, which"),
        (f"{START},RESOURCE_NAME,COLOUR", UNKNOWN),
        (f"{START},RESOURCE_NAME,COMMODITY_TYPE", UNKNOWN),
        (f"{START},RESOURCE_NAME,COMMODITY_TYPE,SCHED_MW", "A file of reserve awards would need price."),
        ("RUN_TIME,MKT_TYPE,TIME_INTERVAL,EQUIPMENT_NAME", "A file of binding lines would need binding_limit."),
        ("interval_end,resource,product,awarded_mw", "A file of reserve awards would need clearing_price."),
        ("interval_end,resource,colour", "is of no known kind."),
    ],
)
def test_a_kind_is_named_only_on_evidence(wesm, header, ending):
    with pytest.raises(WesmError, match=r"unknown\.csv, line 1: ") as refusal:
        wesm.load(unknown=f"{header}\n")
    assert ending in str(refusal.value)
    assert ("would need" in str(refusal.value)) == ("would need" in ending)
