import subprocess

import psycopg
import pytest
from django.conf import settings
from django.db import connection

from tests.command_process import CommandProcess
from tests.conftest import SCENARIOS, Installation
from tests.databases import copy_migrated_home
from tests.servers import postgresql_with_tls
from wesm.core.errors import WesmError
from wesm.database import embedded
from wesm.database.programs import find_programs

AT_TEN = "2026-06-25T10:00"
UNDO_A_MIGRATION = """
from django.db import connection
connection.cursor().execute("DROP TABLE monitoring_backup; DELETE FROM django_migrations WHERE app = 'monitoring'")
"""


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


def test_an_ordinary_owner_proves_a_backup_over_tls_once_it_may_create_databases(tmp_path):
    with postgresql_with_tls() as server:
        server.new_database("office")
        url = server.url("office", f"?sslmode=verify-full&sslrootcert={server.folder}/data/server.crt")
        with CommandProcess(Installation(tmp_path, DATABASE_URL=url)) as wesm:
            with pytest.raises(WesmError, match=r"was saved, but is not proved.*ALTER ROLE owner CREATEDB"):
                wesm("backup", tmp_path / "backup", "--prove")
            server.as_administrator("postgres", "ALTER ROLE owner CREATEDB")
            assert "It holds no settlement run to verify." in wesm("backup", tmp_path / "backup", "--prove")
        assert server.as_administrator("postgres", "SELECT 1 FROM pg_database WHERE datname LIKE 'wesm%'") == []


def test_the_embedded_database_is_upgraded_only_once_it_is_backed_up(new_installation, tmp_path):
    wesm, folder = new_installation, new_installation.home / "backups"
    wesm("shell", "--command", UNDO_A_MIGRATION)
    assert not folder.exists()  # a new home has nothing to lose

    folder.touch()
    refused = wesm.run("shell", "--command", "pass")
    assert refused.returncode == 1
    assert refused.stderr.startswith("The database was not upgraded, as it could not first be backed up")
    assert "`wesm migrate` upgrades without" in refused.stderr

    folder.unlink()
    wesm("shell", "--command", "Backup.objects.count()")
    (backup,) = folder.iterdir()
    pg_restore = max(find_programs("pg_restore"), key=lambda each: each.version).path
    contents = subprocess.check_output([pg_restore, "--list", backup], text=True)
    assert ("runs_run" in contents, "monitoring_backup" in contents) == (True, False)

    other = Installation(copy_migrated_home(tmp_path / "other"))
    other("restore", backup)  # which migrates it, and needs no backup of a backup
    assert not (other.home / "backups").exists()
