from tests.conftest import SCENARIOS, pdf_text

TEN = "2026-06-25 10:00"


def test_contracts_are_valued_at_the_members_own_ex_ante_price(wesm):
    """N1 is scheduled for 70 MWh at 3,000, and gives 5 more at 3,600. C1 takes its 60 at 4,000. The BCQ is 40."""
    wesm("load", *(SCENARIOS / "on-paper" / f"{name}.csv" for name in ("participants", "resources")))
    figures = {"N1": (3000, 70, 75), "S1": (3000, 25, 25), "C1": (4000, -60, -60), "M1": (4000, -38, -38)}
    wesm.load(
        rules="parameter,value,valid_from\nrule_set,ex-ante-ex-post,2026-01-01\n",
        prices="interval_end,resource,price,schedule_mw,market\n"
        + "".join(
            f"{TEN},{code},{price},{mw},ex-ante\n{TEN},{code},3600,{mw},ex-post\n"
            for code, (price, mw, _) in figures.items()
        ),
        meter="interval_end,resource,mwh\n" + "".join(f"{TEN},{code},{mwh}\n" for code, (*_, mwh) in figures.items()),
        bcq=f"interval_end,seller,buyer,mwh\n{TEN},N1,C1,40\n",
    )
    wesm("settle", "2026-06-25T10:00")
    wesm("report", "statements", "2026-06", "--no-lines", "--out", wesm.folder)
    north, city = (pdf_text(wesm.folder / f"statement-2026-06-{code}-draft.pdf") for code in ("NORTH", "CITY"))
    assert (
        "Metered injection 75.000 3,040.00 228,000.00 Contracted injection −40.000 3,000.00 −120,000.00 "
        "Spot sales 35.000 3,085.71 108,000.00"
    ) in north
    assert "Contracted withdrawal 40.000 4,000.00 160,000.00 Spot purchases −58.000 4,000.00 −232,000.00" in city
