import psycopg
import pytest
from django.conf import settings
from django.db import connection

from tests.command_process import CommandProcess
from tests.conftest import SCENARIOS, Installation
from wesm.core.errors import WesmError
from wesm.database import embedded

AT_TEN = "2026-06-25T10:00"


def test_a_backup_of_the_embedded_database_restores_whole_into_a_server(installation, tmp_path):
    with CommandProcess(installation) as wesm:
        wesm("load", SCENARIOS / "on-paper")
        wesm("settle", AT_TEN)
    installation("backup", backup := tmp_path / "all.backup")
    assert backup.stat().st_mode & 0o777 == 0o600
    assert "not empty" in installation.run("restore", backup).stderr

    socket = embedded.ensure_running(settings.HOME)
    with psycopg.connect(host=str(socket), user="postgres", autocommit=True) as server:
        server.execute("CREATE ROLE ordinary LOGIN")
        server.execute("CREATE DATABASE restored OWNER ordinary")
    url = f"postgresql://ordinary@/restored?host={socket}"
    elsewhere = Installation(tmp_path / "other", DATABASE_URL=url)
    assert "No finished run" in elsewhere.run("verify", AT_TEN).stderr  # which also makes its tables
    (cut := tmp_path / "cut.backup").write_bytes(backup.read_bytes()[:-300])
    for bad in (cut, SCENARIOS / "on-paper" / "meter.csv"):
        assert elsewhere.run("restore", bad).stderr.startswith("Nothing was restored")
    elsewhere("restore", backup)
    with CommandProcess(elsewhere) as wesm:
        assert "agrees" in wesm("verify", AT_TEN)
        assert "SOUTH,energy,130000.00" in wesm("export", "totals", AT_TEN)
        assert "3 statements" in wesm("issue", "2026-06", "--stage", "preliminary")
    with psycopg.connect(url) as database, pytest.raises(psycopg.Error, match="permanent"):
        database.execute("DELETE FROM runs_lineseries")


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ("UPDATE marketdata_snapshotseries SET snapshot = '\\x0107'", "snapshots of 2026-06-25 from submission"),
        ("DELETE FROM marketdata_bcqseries", "bcqs of 2026-06-25 from submission"),
        ("UPDATE marketdata_originalpart SET content = 'x'", "is not as it was loaded"),
        ("""UPDATE runs_dayinputs SET parameters = parameters || '{"mitigation_cap": "1"}'""", "has been altered"),
        ("UPDATE runs_lineseries SET nss_loss = '\\x0101'", "nss_loss is stored as"),
    ],
)
def test_verify_sees_tampering_even_where_no_amount_moves(on_paper, change, complaint):
    on_paper.load(snapshots="interval_end,resource,snapshot_mw\n2026-06-25 10:00,N1,900\n")
    on_paper("settle", AT_TEN)
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")  # as only a superuser can: no triggers
        cursor.execute(change)
    with pytest.raises(WesmError, match=complaint):
        on_paper("verify", AT_TEN)
