import hashlib
import zipfile
from decimal import Decimal
from unittest import mock

import pytest
from django.db import IntegrityError, connection, transaction

from wesm.changes.findings import Refused
from wesm.core.calendar import Span
from wesm.importing import packer, spool
from wesm.importing.kinds import plausibility
from wesm.importing.reading import text
from wesm.marketdata import originals
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import BcqSeries, MeterSeries, PriceSeries, Submission
from wesm.marketdata.originals import original_content
from wesm.registry.models import Contract
from wesm.series import reading

METER = "interval_end,resource,mwh\n"
BCQ = "interval_end,seller,buyer,mwh\n"
DAY = Span.parse("2026-06-25")


def values(model, name):
    rows = in_force(model, DAY, submissions_for(model, DAY)).sort("interval", *model.key)
    return [model.series_fields()[name].unit.decimal(value) for value in rows[name]]


def faults(wesm, **files):
    before = Submission.objects.count()
    with pytest.raises(Refused) as refusal:
        wesm.load(**files)
    assert Submission.objects.count() == before
    return [line.strip().removeprefix(f"{wesm.folder}/") for line in str(refusal.value).splitlines()]


@pytest.fixture
def packed_ahead(monkeypatch):
    monkeypatch.setattr(originals, "PART_BYTES", 16)
    monkeypatch.setattr(packer, "MAX_BYTES_AHEAD", 16)


@pytest.mark.parametrize("large", [False, True])
def test_a_submission_keeps_who_when_and_the_very_bytes(registered, large, request):
    if large:
        request.getfixturevalue("packed_ahead")
    content = b"\xef\xbb\xbfinterval_end,resource,mwh\r\n2026-06-25 10:00,N1,1.5\r\n"
    (registered.folder / "m.csv").write_bytes(content)
    registered("load", registered.folder / "m.csv")
    submission = Submission.objects.get(file_name="m.csv")
    assert b"".join(original_content(submission)) == content
    assert (submission.checksum, submission.size) == (hashlib.sha256(content).hexdigest(), len(content))
    assert "command line" in submission.submitted_by


def test_each_large_file_keeps_its_own_bytes_when_some_before_it_change_nothing(registered, packed_ahead):
    files = {f"m{minute}": METER + f"2026-06-25 10:{minute},N1,1\n" for minute in range(10, 40, 5)}
    registered.load(earlier=METER + "2026-06-25 10:10,N1,1\n2026-06-25 10:15,N1,1\n2026-06-25 10:30,N1,1\n")
    registered.load(**files)
    kept = {
        each.file_name: b"".join(original_content(each))
        for each in Submission.objects.filter(file_name__startswith="m")
    }
    assert {"m20.csv", "m25.csv", "m35.csv"} <= kept.keys()
    assert kept == {name: files[name.removesuffix(".csv")].encode() for name in kept}


def test_a_file_that_changes_after_it_was_packed_and_read_is_refused(registered, packed_ahead):
    def save_again(day):
        (registered.folder / "m.csv").write_text(METER + "2026-06-25 10:00,N1,2.25\n")

    with mock.patch.object(plausibility, "check_meter_data", save_again):
        said = faults(registered, m=METER + "2026-06-25 10:00,N1,1\n")
    assert "m.csv: the file changed while it was being loaded" in said


def test_a_later_value_replaces_an_earlier_one_and_an_equal_one_changes_nothing(registered):
    first = METER + "2026-06-25 10:00,N1,1\n2026-06-25 10:05,N1,2\n2026-06-25 10:15,N1,2"
    registered.load(first=first)
    assert "Nothing changed" in registered.load(again=first)
    assert "1 new, 1 replaced" in registered.load(second=METER + "2026-06-25 10:05,N1,7\n2026-06-26 00:00,N1,9")
    assert values(MeterSeries, "metered") == [1, 7, 2, 9]
    assert "1 replaced, 2 unchanged" in registered.load(first=first)
    assert values(MeterSeries, "metered") == [1, 2, 2, 9]


def test_days_too_large_to_read_ahead_are_all_stored(registered, monkeypatch):
    monkeypatch.setattr(spool, "MAX_ROWS_AHEAD", 1)
    said = registered.load(m=METER + "2026-06-26 10:00,N1,3\n2026-06-25 10:05,N1,2\n2026-06-25 10:00,N1,1\n")
    assert ("3 new" in said, values(MeterSeries, "metered")) == (True, [1, 2])


def test_a_dry_run_reports_and_stores_nothing(registered):
    said = registered("load", *registered.write(bcq=BCQ + "2026-06-25 10:00,N1,C1,4"), "--dry-run")
    assert "BCQs; 1 new" in said
    assert (Submission.objects.count(), BcqSeries.objects.count(), Contract.objects.count()) == (2, 0, 0)


def test_all_faults_are_listed_by_file_line_and_cause_and_nothing_is_loaded(registered):
    found = faults(
        registered,
        good=BCQ + "2026-06-25 10:00,N1,C1,4",
        bad=METER
        + "2026-06-25 10:00,X9,1\n\n2026-06-25 10:03,N1,n/a\n2026-06-25 10:00,S1,\n2026-06-25 10:00,C1,1,5\n"
        + "06/07/2026 10:00,M1,2000000\n2026-06-25 10:00,N1,1\n2026-06-25 10:00,n1,2\n",
    )
    assert found == [
        "Nothing was loaded, because of 8 faults:",
        'bad.csv, line 2: resource "X9" is not registered',
        'bad.csv, line 4: interval_end "2026-06-25 10:03" is not the end of a five-minute interval',
        'bad.csv, line 4: mwh "n/a" is not a number',
        "bad.csv, line 5: mwh is empty",
        "bad.csv, line 6: the row has 4 cells, but the header has 3. A cell that holds the separator needs quotes",
        'bad.csv, line 7: interval_end "06/07/2026 10:00" may be day first or month first, '
        "and no date in the file tells. Say which with --date-order day-first or month-first",
        'bad.csv, line 7: mwh "2000000" is beyond the limit of 1,000,000 MWh',
        "bad.csv, line 9: N1 at 2026-06-25 10:00 already has another value, on line 8",
    ]
    assert not Contract.objects.exists()


def test_each_cause_is_listed_once_with_a_count(registered, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_CHARACTERS", 20_000)
    assert faults(registered, bad=METER + "2026-06-25 10:00,X9,1\n" * 3000 + "2026-06-25 10:00,X8,1\n" * 2) == [
        "Nothing was loaded, because of 3,002 faults:",
        'bad.csv, line 2: resource "X9" is not registered (3,000 times)',
        'bad.csv, line 3002: resource "X8" is not registered (2 times)',
    ]


def test_many_causes_of_one_kind_do_not_hide_another_kind(registered):
    rows = "".join(f"2026-06-25 10:00,X{number},1\n" * 3 for number in range(886))
    found = faults(registered, bad=METER + rows + "2026-06-25 10:00,N1,n/a")
    assert found[49:] == [
        'bad.csv, line 146: resource "X48" is not registered (3 times)',
        'bad.csv, line 2660: mwh "n/a" is not a number',
        "bad.csv: ... and 2,511 more faults, with 837 other causes",
    ]


def test_a_zip_nested_too_deep_says_so(registered):
    name, content = "m.csv", (METER + "2026-06-25 10:00,N1,1").encode()
    for outer in ("c.zip", "b.zip", "a.zip"):
        with zipfile.ZipFile(registered.folder / outer, "w") as archive:
            archive.writestr(name, content)
        name, content = outer, (registered.folder / outer).read_bytes()
    with pytest.raises(Refused, match=r"a\.zip/b\.zip/c\.zip: this zip is nested too deep"):
        registered("load", registered.folder / "a.zip")


def test_lines_are_counted_across_blocks_and_quoted_line_breaks(registered, monkeypatch):
    monkeypatch.setattr(text, "BLOCK_CHARACTERS", 30)
    rows = (
        "interval_end,resource,mwh,remark\n"
        + '2026-06-25 10:00,N1,1,"a\nlong\nremark"\n' * 3
        + "2026-06-25 10:05,N1,x,\n"
    )
    assert faults(registered, m=rows)[1:] == ['m.csv, line 11: mwh "x" is not a number']


def test_two_files_of_one_load_may_not_disagree(registered):
    found = faults(registered, a=METER + "2026-06-25 10:00,N1,1", b=METER + "2026-06-25 10:00,N1,2")
    assert found[1].startswith("b.csv, line 2: N1 at 2026-06-25 10:00 already has another value, on ")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("colour,size\nred,3", "is of no known kind"),
        ("interval_end,resource,price\n", "A file of prices would need schedule_mw"),
        ("interval_end,resource,mwh,mwh\n", "the header has mwh twice"),
        ("interval_end,resource,price,schedule_mw,congestoin\n", "Is it congestion?"),
        (METER + '2026-06-25 10:00,"N1,1\n', "line 2: the quotes in this row do not pair up"),
        (METER + "2026-06-25 10:00,N1\n", "line 2: the row has 2 cells"),
        (METER + "2026-06-25 10:00,N1,NaN\n", '"NaN" is not a number'),
        (BCQ + "2026-06-25 10:00,N1,C1,-5", '"-5" must not be negative'),
        (BCQ + "2026-06-25 10:00,N1,N1,5", "N1 is both the seller and the buyer"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(registered, content, cause):
    assert cause in faults(registered, bad=content)[1]


def test_numbers_are_rounded_half_away_from_zero_and_the_summary_says_so(registered):
    said = registered.load(m=METER + "2026-06-25 10:00,N1,0.0000000025\n2026-06-25 24:00,N1,-2.5E-9")
    assert "2 numbers had more decimals" in said
    assert values(MeterSeries, "metered") == [Decimal("3e-9"), Decimal("-3e-9")]


def test_a_bcq_needs_registered_parties_a_running_contract_and_one_settlement_region(registered):
    registered.load(
        resources="resource,participant,kind,region,valid_to\nS1,SOUTH,generator,MINDANAO,\nM1,MILL,customer,LUZON,2026-06-24",
        parameters="parameter,value,valid_from\nmindanao_separate,yes,2026-01-01",
        contracts="seller,buyer,title,valid_to\nN1,C1,Supply,2026-05-31",
    )
    rows = "2026-06-25 10:00,N1,M1,1\n2026-06-25 10:00,N1,C1,1\n2026-06-25 10:00,S1,C1,1\n2026-06-25 10:05,S1,C1,0"
    assert faults(registered, b=BCQ + rows)[1:] == [
        "b.csv, line 2: buyer M1 is not registered for 2026-06-25",
        "b.csv, line 3: the contract of N1 and C1 runs from the start to 2026-05-31. Extend or renew it first",
        "b.csv, line 4: S1 cannot sell to C1 while Mindanao is settled separately",
    ]


def published(folder, name, price):
    """A made-up file in the operator's layout."""
    path = folder / f"{name}_202606260000.zip"
    content = (
        "TIME_INTERVAL,REGION_NAME,RESOURCE_NAME,PRICING_FLAG,LMP,SCHED_MW,LMP_SMP,LMP_LOSS,LMP_CONGESTION,\r\n"
        f"6/25/2026 12:05:00 AM,LUZON,N1,OK,{price},10,1,0,0,\r\n6/26/2026,LUZON,N1,PSM,{price},10,1,0,0,\r\nEOF\r\n"
    )
    if name == "RTD":
        content = (
            "RUN_TIME,TIME_INTERVAL,RESOURCE_NAME,REGION_NAME,MW,LMP,LMP_SMP,LMP_LOSS,LMP_CONGESTION\n"
            f"2026-06-25 00:00,2026-06-25 00:05,N1,CLUZ,10,{price}.0000123,1,0,0\n"
            f"2026-06-25 23:55,2026-06-26 00:00,N1,CLUZ,10,{price},1,0,0\nEOF\n"
        )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(path.with_suffix(".csv").name, content)
    return path


@pytest.mark.parametrize(
    ("order", "winner"),
    [("RTD DIPCER DIPCEF", 3), ("DIPCEF DIPCER RTD", 3), ("DIPCER RTD", 2), ("RTD", 1)],
)
@pytest.mark.parametrize("together", [False, True])
def test_the_operators_final_prices_outrank_the_others_in_any_order(registered, order, winner, together):
    prices = {"RTD": 1, "DIPCER": 2, "DIPCEF": 3}
    paths = [published(registered.folder, name, prices[name]) for name in order.split()]
    for batch in [paths] if together else [[path] for path in paths]:
        registered("load", *batch)
    assert values(PriceSeries, "price") == [winner, winner]


def test_a_run_on_provisional_prices_says_so_until_the_final_ones_come(wesm):
    wesm.load(p="participant,name\nP,P", r="resource,participant,kind,region\nN1,P,generator,CLUZ")
    wesm("load", published(wesm.folder, "DIPCER", 5))
    assert "provisional" in wesm("settle", "2026-06-25T00:05", "--estimate-meters")
    wesm("load", published(wesm.folder, "DIPCEF", 5))
    assert "provisional" not in wesm("settle", "2026-06-25T00:05", "--estimate-meters")


def test_a_missing_path_a_broken_zip_and_a_wrong_encoding_are_named(registered):
    (registered.folder / "broken.zip").write_text("not a zip")
    (registered.folder / "old.csv").write_bytes("participant,name\nP,Parañaque".encode("mac-roman"))
    with pytest.raises(Refused) as refusal:
        registered("load", registered.folder, registered.folder / "absent.csv")
    for expected in (
        "absent.csv: there is no such file",
        "broken.zip: the zip cannot be read",
        'old.csv, line 2: the text "P,Para�aque" is not UTF-8. Name its encoding with --encoding',
    ):
        assert expected in str(refusal.value)


def test_reading_what_is_in_force_joins_no_series_so_stale_statistics_cannot_slow_it(on_paper):
    on_paper.load(again="interval_end,resource,mwh\n2026-06-25 10:00,N1,76\n")
    day, sent = Span.parse("2026-06-25"), []
    with mock.patch.object(
        reading, "fetch_binary", lambda query, fetch=reading.fetch_binary: sent.append(query) or fetch(query)
    ):
        rows = in_force(MeterSeries, day, submissions_for(MeterSeries, day), resource__code__in=["N1", "S1"])
    assert dict(rows.select("resource", "metered").rows()) == {"N1": 76 * 10**9, "S1": 25 * 10**9}
    assert [(str(query.query).count("SELECT"), "JOIN" in str(query.query)) for query in sent] == [(1, False)]


def test_the_database_itself_keeps_a_resource_that_loaded_data_names(registered):
    registered.load(bcqs="interval_end,seller,buyer,mwh,reference\n2026-06-25 10:00,N1,C1,1,S1\n")
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM registry_registration")
        cursor.execute("DELETE FROM registry_resource WHERE code = 'M1'")
        with pytest.raises(IntegrityError, match="marketdata_bcqseries"), transaction.atomic():
            cursor.execute("DELETE FROM registry_resource WHERE code = 'S1'")
