import pytest
from django.db import connection, migrations, models
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ProjectState

from wesm.database.lazy_models import LazyState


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
    migrations.AlterField("Plant", "id", models.BigAutoField(primary_key=True)),  # and so every key to it
    migrations.AddConstraint("Unit", models.UniqueConstraint(fields=["plant", "name"], name="one_of_a_name")),
    migrations.RenameField("Unit", "name", "code"),
    migrations.RenameModel("Plant", "Station"),
    migrations.RemoveField("Crew", "plants"),
    migrations.DeleteModel("Outage"),
]


def migrated(state, operations, **options):
    migration = migrations.Migration("0001", "made_up")
    migration.operations = operations
    with connection.schema_editor(**options) as editor:
        return migration.apply(state, editor), editor


def test_the_sql_is_that_of_djangos_own_state(db):
    def sql(state):
        state, _ = migrated(state, START)
        connection.check_constraints()
        statements = []

        def record(execute, statement, *rest):
            statements.append(statement)
            return execute(statement, *rest)

        with connection.execute_wrapper(record):
            migrated(state, LATER)
        with connection.cursor() as cursor:
            cursor.execute("DROP TABLE made_up_station, made_up_unit, made_up_crew, made_up_dam, made_up_gate")
        return sorted(each for each in statements if each.startswith(("ALTER", "CREATE", "DROP", "SET CONSTRAINTS")))

    lazily = sql(LazyState())
    assert lazily == sql(ProjectState())
    assert any('"made_up_unit" ALTER COLUMN "plant_id" TYPE bigint' in each for each in lazily)


def test_a_step_builds_only_its_model_and_those_that_it_refers_to(db):
    state, _ = migrated(LazyState(), START)
    apps = state.clone().apps
    apps.get_model("made_up.Outage")
    assert set(apps.all_models["made_up"]) == {"outage", "unit"}
    with pytest.raises(LookupError):
        apps.get_model("made_up.Nothing")


def test_python_in_a_migration_follows_relations_backwards(db):
    counted = []

    def count(apps, editor):
        plant = apps.get_model("made_up", "Plant").objects.create()
        plant.unit_set.create().outage_set.create()
        counted.append(plant.delete()[0])

    state, _ = migrated(LazyState(), START)
    migrated(state, [migrations.RunPython(count)])
    assert counted == [3]


def test_migrating_uses_it(db):
    connection.prepare_database()
    assert isinstance(MigrationExecutor(connection)._create_project_state(), LazyState)
