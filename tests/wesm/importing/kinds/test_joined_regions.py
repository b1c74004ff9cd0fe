"""The market operator's averages for neighbouring regions together."""

from tests.wesm.importing.kinds.test_operator_files import AT, WHEN, prices, published, reconcile, register

MARKET = {
    "01HYDRO_G01": ("LUZON", "OK", 3000, 120),
    "01TOWN_L01": ("LUZON", "OK", 3000, -240),
    "05SUN_G01": ("VISAYAS", "OK", 7000, 40),
    "10FALLS_G01": ("MINDANAO", "OK", 1000, 80),
}


def test_they_are_reconciled_but_not_exported(wesm):
    register(wesm, DIPCEF=prices(MARKET))
    wesm("settle", AT, "--estimate-meters")
    # 640,000 / 160 is 4,000; 360,000 / 120 is 3,000; and 720,000 / 240 is 3,000.
    figures = {"CLUZ_CVIS": 4002, "CVIS_CMIN": 3000, "System": 3000}
    rows = (f"{WHEN},{region},{price}" for region, price in figures.items())
    assert reconcile(wesm, published("TIME_INTERVAL,REGION_NAME,GWAP", *rows)) == (
        ["2026-06-25 10:00,LUZON-VISAYAS,gwap,4002.0000,4000.0000,2.0000"],
        ["2 of 3 averages agree, within 0.01."],
    )
    assert {row["region"] for row in wesm.rows("average-prices", AT)} == {"LUZON", "VISAYAS", "MINDANAO", "SYSTEM"}
