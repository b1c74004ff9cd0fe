import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

FUNCTIONS = """
CREATE FUNCTION refuse_if_listed() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE place record; used boolean;
BEGIN
    FOR place IN
        SELECT l.table AS series, array_agg(l.id) AS lists FROM series_labellist l
        WHERE EXISTS (SELECT FROM gone, unnest(TG_ARGV) label WHERE l.columns -> label @> to_jsonb(gone.id))
        GROUP BY l.table
    LOOP
        EXECUTE 'SELECT EXISTS (SELECT FROM ' || quote_ident(place.series) || ' WHERE label_list_id = ANY($1))'
            INTO used USING place.lists;
        IF used THEN
            RAISE foreign_key_violation USING MESSAGE = 'rows of ' || place.series || ' refer to it';
        END IF;
    END LOOP;
    RETURN NULL;
END $$;

-- The series of one key of a wide row, as a row of its own would hold it. `place` counts from 1.
CREATE FUNCTION series_of_key(stored bytea, place integer, length integer) RETURNS bytea IMMUTABLE PARALLEL SAFE
RETURN CASE WHEN octet_length(stored) = 1 + get_byte(stored, 0) THEN stored
    ELSE substr(stored, 1, 1)
        || substr(stored, 2 + (place - 1) * length * get_byte(stored, 0), length * get_byte(stored, 0))
END;
"""


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="LabelList",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("table", models.TextField(help_text="That of the rows.")),
                ("columns", models.JSONField(help_text="By label: a text, or a record's id, for each key.")),
                ("checksum", models.CharField(db_index=True, max_length=64, verbose_name="SHA-256")),
            ],
            options={
                "abstract": False,
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="labellist",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="915e033c6f78a4fd1fa3fc06f8d6c4318d5d142b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_32f6b",
                    table="series_labellist",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="labellist",
            trigger=pgtrigger.compiler.Trigger(
                name="never_emptied",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'rows of % are permanent: correct by a new entry, never by %', TG_TABLE_NAME, TG_OP;",
                    hash="79e8a9a3d9e53c74fcf3ea3c58a46de62fb91705",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_never_emptied_5e64b",
                    table="series_labellist",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.RunSQL(FUNCTIONS, "DROP FUNCTION refuse_if_listed, series_of_key"),
    ]
