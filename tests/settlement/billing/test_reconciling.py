import pytest

from wesm.core.errors import WesmError

AT_TEN = "2026-06-25T10:00"


def reconcile(wesm, text):
    wesm("settle", AT_TEN)
    return wesm("reconcile", *wesm.write(theirs=text), AT_TEN).splitlines()[1:]


def test_differences_by_participant_come_largest_first(on_paper):
    theirs = "participant,charge,amount\nSOUTH,energy,130001\nMILL,energy,155800\nMILL,nss_loss,5080.90\n"
    assert reconcile(on_paper, theirs) == [
        "MILL,energy,155800.000000,-155800.000000,311600.000000",
        "SOUTH,energy,130001.000000,130000.000000,1.000000",
    ]


@pytest.mark.usefixtures("on_paper_settled")
def test_our_own_lines_agree_and_an_altered_one_is_found(on_paper):
    lines = on_paper("export", "lines", AT_TEN)
    assert reconcile(on_paper, lines) == []
    assert reconcile(on_paper, lines.replace("285000.000000", "285002")) == [
        "2026-06-25 10:00,N1,gross,285002.000000,285000.000000,2.000000"
    ]


def test_a_bad_file_names_its_line(on_paper):
    with pytest.raises(WesmError, match=r'theirs\.csv, line 2: participant "NOBODY" is not registered'):
        reconcile(on_paper, "participant,amount\nNOBODY,1\n")
