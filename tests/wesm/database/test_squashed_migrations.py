"""The squashed migrations do what the released ones did. Golden homes were made by those, one by one."""

import gzip
import json
import random
import re
import subprocess
from pathlib import Path
from unittest import mock

import pytest
from django.contrib.auth.models import Group, Permission
from django.core.management import call_command
from django.db import connection, migrations, models
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ModelState, ProjectState

from tests.conftest import Installation
from wesm.database import migrating
from wesm.database.audit_trail import events_of
from wesm.database.backups import back_up
from wesm.database.programs import find_programs
from wesm.registry.models import Parameter

RELEASED = Path(__file__).parents[2] / "released"
RELEASES = {
    "0.1.0/on-paper": "squashed_0_1_0",
    "0.2.0.dev1/second-edition": "squashed_0_2_0_dev1",
    "0.2.0.dev2/collected": "squashed_0_2_0_dev2",
    "0.2.0/live": "squashed_0_2_0",
}


def sql_of(backup, *options):
    pg_restore = max(find_programs("pg_restore"), key=lambda each: each.version).path
    script = subprocess.run([pg_restore, "--file=-", *options], input=backup, capture_output=True, check=True).stdout
    return [line for line in script.decode().splitlines() if line and not line.startswith(("--", "\\"))]


def golden_backup(name):
    return gzip.decompress((RELEASED / f"{name}.backup.gz").read_bytes())


def print_schema_and_starting_rows(path):
    """Runs in the home's own process. Rows are given without their ids, which depend on the order of migrating."""
    back_up(Path(path))
    installed = events_of(Parameter).filter(pgh_context__metadata__who="installation")
    rows = {
        "migrations": MigrationRecorder(connection).migration_qs.values_list("app", "name"),
        "permissions": Permission.objects.values_list("content_type__app_label", "content_type__model", "codename"),
        "roles": Group.objects.values_list("name", "permissions__content_type__app_label", "permissions__codename"),
        "parameters": installed.values_list("name", "value", "valid_from"),
    }
    found = {name: sorted(map(str, each)) for name, each in rows.items()}
    # A restore respells the casts of an array, and a library's newer tables have not been through one.
    schema = sql_of(Path(path).read_bytes(), "--schema-only")
    schema = [re.sub(r"::text(\[\])?|[()]", "", line) if "ARRAY[" in line else line for line in schema]
    print(json.dumps(found | {"schema": schema}))


def schema_and_starting_rows(wesm, backup):
    script = f"from {__name__} import print_schema_and_starting_rows as show; show({str(backup)!r})"
    return json.loads(wesm("shell", "--no-imports", "--command", script))


@pytest.fixture(scope="module")
def new_home(tmp_path_factory):
    """What a new home holds once its backup is restored, as PostgreSQL respells some expressions on a restore."""
    folder = tmp_path_factory.mktemp("new")
    Installation(folder / "first")("backup", folder / "backup")
    (wesm := Installation(folder / "second"))("restore", folder / "backup")
    return schema_and_starting_rows(wesm, folder / "backup")


@pytest.mark.parametrize("name", RELEASES)
def test_a_new_home_has_the_schema_and_starting_rows_of_an_upgraded_one(new_home, name, tmp_path):
    (backup := tmp_path / "backup").write_bytes(golden_backup(name))
    (wesm := Installation(tmp_path / "home"))("restore", backup)
    upgraded = schema_and_starting_rows(wesm, backup)
    for part, rows in new_home.items():
        assert rows
        assert upgraded[part] == rows, part
    for kind in ("TABLE", "INDEX", "TRIGGER", "FUNCTION", "VIEW"):
        assert any(line.startswith(f"CREATE {kind} ") for line in new_home["schema"])


def plan_after(applied):
    """Check the history as `migrate` does, and return the migrations that it would apply to a home with these."""
    with mock.patch.object(MigrationRecorder, "applied_migrations", side_effect=lambda: dict.fromkeys(applied)):
        executor = MigrationExecutor(connection)
        executor.loader.check_consistent_history(connection)
    assert executor.loader.detect_conflicts() == {}
    return [migration for migration, _ in executor.migration_plan(executor.loader.graph.leaf_nodes())]


@pytest.mark.parametrize("name", RELEASES)
def test_a_releases_home_is_upgraded_by_the_squashed_migrations_of_the_later_releases(name):
    rows = (line.split("\t") for line in sql_of(golden_backup(name), "--data-only", "--table=django_migrations"))
    plan = plan_after({(row[1], row[2]) for row in rows if len(row) == 4})
    squashed = list(RELEASES.values())
    assert [each.name for each in plan if each.name in squashed] == squashed[squashed.index(RELEASES[name]) + 1 :]


def test_a_home_that_stopped_after_any_migration_gets_each_of_the_rest_once_and_in_order():
    loader = MigrationLoader(None, replace_migrations=False)
    parents = {key: {each.key for each in node.parents} for key, node in loader.graph.node_map.items()}
    released = {key for each in loader.replacements.values() for key in each.replaces}
    everything = parents.keys() - loader.replacements.keys()
    for seed in range(3):
        applied, choose = set(), random.Random(seed).choice
        while ready := sorted(key for key in everything - applied if parents[key] <= applied):
            # An earlier release has only the libraries' migrations and its own.
            applied.add(key := choose([each for each in ready if each in released] or ready))
            if key in released:
                done = set(applied)
                for migration in plan_after(applied):
                    for key in migration.replaces or [(migration.app_label, migration.name)]:
                        assert key not in done
                        assert parents[key] <= done
                        done.add(key)
                assert done == everything


def test_each_apps_next_migration_follows_its_last(db, capsys):
    loader = MigrationLoader(None)
    for app in {app for each in loader.replacements.values() for app, _ in each.replaces}:
        last = max(name for label, name in loader.disk_migrations if label == app and name[0].isdigit())
        call_command("makemigrations", app, "--empty", "--dry-run", "--name=next", verbosity=3)
        shown = capsys.readouterr().out
        assert f"{int(last[:4]) + 1:04}_next.py" in shown
        assert f"('{app}', '{last}')" in shown


def model(name, /, **fields):
    return migrations.CreateModel(name, [("id", models.AutoField(primary_key=True)), *fields.items()])


def key_to(name):
    return models.ForeignKey(f"made_up.{name}", models.CASCADE)


START = [
    model("Plant"),
    model("Unit", plant=key_to("Plant"), name=models.CharField(max_length=10)),
    model("Outage", unit=key_to("Unit")),
    migrations.CreateModel("Dam", [("plant", models.OneToOneField("made_up.Plant", models.CASCADE, primary_key=True))]),
    model("Gate", dam=key_to("Dam")),
    model("Crew", plants=models.ManyToManyField("made_up.Plant")),
]
LATER = [
    migrations.AddField("Plant", "newest", models.ForeignKey("made_up.Unit", models.SET_NULL, "+", null=True)),
    migrations.AddField("Gate", "width", models.IntegerField(default=3), preserve_default=False),
    migrations.AlterField("Gate", "width", models.BigIntegerField(null=True)),
    migrations.AddConstraint("Unit", models.UniqueConstraint(fields=["plant", "name"], name="one_of_a_name")),
    migrations.RenameField("Unit", "name", "code"),
    migrations.RemoveField("Crew", "plants"),
    migrations.DeleteModel("Outage"),
]


def migrate(state, operations):
    migration = migrations.Migration("0001", "made_up")
    migration.operations = operations
    with connection.schema_editor() as editor:
        return migration.apply(state, editor)


def migrate_squashed(state, operations):
    with mock.patch.object(migrating, "_operations_of", return_value=operations):
        return migrate(state, [migrating.Squash([("made_up", "0001")])])


def test_the_sql_and_the_state_are_those_of_the_operations_one_by_one(db):
    def sql_and_state(apply):
        statements = []

        def record(execute, statement, *rest):
            statements.append(statement)
            return execute(statement, *rest)

        with connection.execute_wrapper(record):
            state = apply(apply(ProjectState(), START), LATER)
        with connection.cursor() as cursor:
            cursor.execute("DROP TABLE made_up_plant, made_up_unit, made_up_crew, made_up_dam, made_up_gate")
        return [each for each in statements if each.startswith(("ALTER", "CREATE", "DROP"))], state

    sql, state = sql_and_state(migrate_squashed)
    assert (sql, state) == sql_and_state(migrate)
    assert any('"made_up_gate" ALTER COLUMN "width" TYPE bigint' in each for each in sql)


def test_an_operation_renders_only_its_model_and_those_that_it_refers_to(db):
    state = migrate_squashed(ProjectState(), START)
    with mock.patch.object(ModelState, "render", autospec=True, side_effect=ModelState.render) as render:
        migrate_squashed(state, [migrations.AddField("Outage", "cause", models.TextField(default=""))])
    assert {call.args[0].name for call in render.call_args_list} == {"Outage", "Unit", "Plant"}


def test_python_in_a_migration_follows_relations_backwards(db):
    counted = []

    def count(apps, editor):
        plant = apps.get_model("made_up", "Plant").objects.create()
        plant.unit_set.create().outage_set.create()
        counted.append(plant.delete()[0])

    migrate_squashed(migrate_squashed(ProjectState(), START), [migrations.RunPython(count)])
    assert counted == [3]
