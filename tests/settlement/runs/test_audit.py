"""What an auditor relies on: permanence, `verify` and `explain`."""

import pytest
from django.db import DatabaseError, connection, transaction

from wesm.core.errors import WesmError

AT_TEN = "2026-06-25T10:00"
PERMANENT = {
    "marketdata_submission": "size",
    "marketdata_originalpart": "size",
    "marketdata_priceseries": "length",
    "marketdata_meterseries": "length",
    "marketdata_bcqseries": "length",
    "runs_run": "last_interval",
    "runs_runday": "id",
    "runs_dayinputs": "last_interval",
    "registry_pinnedcopy": "id",
    "runs_settledday": "estimated_values",
    "runs_lineseries": "length",
    "runs_contractseries": "length",
    "runs_surplusseries": "length",
    "runs_daytotal": "gross",
}


@pytest.fixture
def settled(on_paper):
    on_paper("settle", AT_TEN)
    execute("SET CONSTRAINTS ALL IMMEDIATE")
    return on_paper


def execute(statement):
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement)


def test_the_database_refuses_to_alter_a_submission_or_a_finished_run(settled):
    statements = ["INSERT INTO runs_runday (run_id, inputs_id) SELECT run_id, inputs_id FROM runs_runday"]
    for table, column in PERMANENT.items():
        statements += [
            f"UPDATE {table} SET {column} = {column} + 1",
            f"DELETE FROM {table}",
            f"TRUNCATE {table} CASCADE",
        ]
    for statement in statements:
        with pytest.raises(DatabaseError, match="permanent"):
            execute(statement)


@pytest.mark.parametrize(
    ("tampering", "finding"),
    [
        (
            "UPDATE runs_lineseries SET gross = bytea '\\x08' || int8send(series_value(gross, 1) + 1)",
            "M1 MILL: gross is stored as −155,799.999999, but comes out as −155,800",
        ),
        ("UPDATE marketdata_meterseries SET metered = '\\x0100'", "metered is stored as 75, but comes out as 0"),
        ("UPDATE runs_daytotal SET nss_loss = 0", "the total of 2026-06-25T10:00 for C1 CITY: nss_loss"),
        ("DELETE FROM runs_contractseries", "N1 C1 N1 is not stored"),
    ],
)
def test_verify_finds_what_was_changed_behind_the_triggers(settled, tampering, finding):
    assert "4 lines recomputed, with no difference" in settled("verify", AT_TEN)
    execute(f"SET LOCAL session_replication_role = replica; {tampering}")
    with pytest.raises(WesmError) as failure:
        settled("verify", AT_TEN)
    assert finding in str(failure.value)


def test_explain_gives_each_formula_with_its_section_numbers_and_file(settled):
    text = " ".join(settled("explain", "c1", AT_TEN).split())
    for expected in [
        "owner: CITY: a customer resource in LUZON from resources.csv",
        "metered: −60 MWh from meter.csv",
        "BCQ bought from N1: 40 MWh from bcq.csv",
        "gross = price × metered [§8.2.1] = 5,300 × (−60) = −318,000",
        "= 3,800 × 40 = 152,000 from prices.csv",
        "[§9.4.2 a] = max(60 − 40, 0) × (300 − (−100)) = 8,000",
        "[§9.4.2 d] = 40 × (1,000 − max(250, 0)) = 30,000",
        "= 23,800 × 24,000 / 35,600 = 16,044.94382",
    ]:
        assert expected in text


def test_explain_names_the_file_that_the_run_used_and_not_a_later_one(settled):
    settled.load(correction="interval_end,resource,mwh\n2026-06-25 10:00,C1,-61")
    assert "correction.csv" not in settled("explain", "C1", AT_TEN)
    settled("settle", AT_TEN)
    assert "metered: −61 MWh\n      from correction.csv" in settled("explain", "C1", AT_TEN)


def test_explain_names_an_unknown_resource(settled):
    with pytest.raises(WesmError, match="no line for X9"):
        settled("explain", "X9", AT_TEN)
