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
