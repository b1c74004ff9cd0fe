import openpyxl
import pypdf

AT_TEN = "2026-06-25T10:00"


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(path).pages).split())


def test_a_direct_members_statement_carries_its_indirect_member(on_paper, tmp_path):
    on_paper("settle", AT_TEN)
    on_paper("report", "statements", "2026-06", "--out", tmp_path / "out")
    assert sorted(path.stem[18:] for path in (tmp_path / "out").glob("*.pdf")) == ["CITY", "NORTH", "SOUTH"]
    text = pdf_text(tmp_path / "out" / "statement-2026-06-CITY.pdf")
    # −166,000 + 16,044.94 + 28,636.36 − 155,800 + 5,080.90
    for expected in (
        "Parañaque Power & Light <Metro>",
        "Payable by the member ₱272,037.80",
        "MILL −155,800.00 5,080.90",
        "covers only",
    ):
        assert expected in text


def test_the_monthly_workbook_has_real_numbers_and_names_as_text(on_paper, tmp_path):
    on_paper("settle", AT_TEN)
    on_paper("report", "nss-monthly", "2026-06", "--out", tmp_path)
    sheet = openpyxl.load_workbook(tmp_path / "nss-2026-06.xlsx")["Participants"]
    assert [cell.value for cell in sheet[3]] == ["MILL", "=SUM(1,2) #strong[Mill]", 5080.9, 0, 0, 5080.9]
    assert (sheet["B3"].data_type, sheet["F6"].value) == ("s", 58_800)
    assert "=SUM(1,2) #strong[Mill]" in pdf_text(tmp_path / "nss-2026-06.pdf")
