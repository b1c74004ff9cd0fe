"""Steps for the migrations that create series tables. Released migrations call these: never change what they do."""

from typing import Any

from django.db import migrations, models


def store_uncompressed(app: str, *model_names: str) -> migrations.RunPython:
    """Keep series in the row while it fits a page, and never compress them: that takes six times as long."""

    def alter(apps: Any, editor: Any) -> None:
        for name in model_names:
            table = apps.get_model(app, name)._meta
            editor.execute(f"ALTER TABLE {editor.quote_name(table.db_table)} SET (toast_tuple_target = 8160)")
            for field in table.fields:
                if isinstance(field, models.BinaryField):
                    names = (editor.quote_name(table.db_table), editor.quote_name(field.column))
                    editor.execute("ALTER TABLE {} ALTER COLUMN {} SET STORAGE EXTERNAL".format(*names))

    return migrations.RunPython(alter, migrations.RunPython.noop)


def protect_from_series(table: str, *columns: str) -> migrations.RunSQL:
    """Refuse to delete the table's rows while a series table, present or to come, has their id in such a column."""
    names = ", ".join(f"'{column}'" for column in columns)
    return migrations.RunSQL(
        f"""
        CREATE FUNCTION {table}_in_series() RETURNS trigger LANGUAGE plpgsql AS $$
        DECLARE place record; used boolean;
        BEGIN
            FOR place IN
                SELECT attrelid::regclass AS series, attname FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
                WHERE relkind = 'r' AND relname ~ 'series$' AND attname IN ({names})
                    AND relnamespace = TG_TABLE_SCHEMA::regnamespace
            LOOP
                EXECUTE 'SELECT EXISTS (SELECT FROM ' || place.series || ' WHERE ' || quote_ident(place.attname)
                    || ' IN (SELECT id FROM gone))' INTO used;
                IF used THEN
                    RAISE foreign_key_violation USING MESSAGE = 'rows of ' || place.series || ' refer to it';
                END IF;
            END LOOP;
            RETURN NULL;
        END $$;
        CREATE TRIGGER in_series AFTER DELETE ON {table} REFERENCING OLD TABLE AS gone
        FOR EACH STATEMENT EXECUTE FUNCTION {table}_in_series();
        """,
        f"DROP FUNCTION {table}_in_series CASCADE",
    )


def nullable_key(to: str, *, checked: bool = False) -> Any:
    return models.ForeignKey(to, models.PROTECT, related_name="+", db_index=False, db_constraint=checked, null=True)


def add_label_lists(*model_names: str) -> list[migrations.AddField]:
    return [migrations.AddField(name, "label_list", nullable_key("series.labellist")) for name in model_names]


def protect_from_label_lists(table: str, *labels: str) -> migrations.RunSQL:
    """Refuse to delete the table's rows while any wide row lists them under such a label."""
    arguments = ", ".join(f"'{label}'" for label in labels)
    return migrations.RunSQL(
        f"CREATE TRIGGER in_label_lists AFTER DELETE ON {table} REFERENCING OLD TABLE AS gone "
        f"FOR EACH STATEMENT EXECUTE FUNCTION refuse_if_listed({arguments})",
        f"DROP TRIGGER in_label_lists ON {table}",
    )
