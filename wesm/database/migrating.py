"""A step for migrations. Released migrations use it: never change what it does."""

from collections.abc import Sequence
from typing import Any

from django.db import migrations
from django.db.migrations.operations.base import Operation


class CreateModels(Operation):
    """Many models at once. They may refer to each other, and none is built until all are known."""

    def __init__(self, models: Sequence[migrations.CreateModel]) -> None:
        self.models = models

    def state_forwards(self, app_label: str, state: Any) -> None:
        vars(state).pop("apps", None)  # they are built again, once, when next needed
        for model in self.models:
            model.state_forwards(app_label, state)

    def database_forwards(self, app_label: str, schema_editor: Any, from_state: Any, to_state: Any) -> None:
        for model in self.models:
            model.database_forwards(app_label, schema_editor, from_state, to_state)

    def database_backwards(self, app_label: str, schema_editor: Any, from_state: Any, to_state: Any) -> None:
        for model in reversed(self.models):
            model.database_backwards(app_label, schema_editor, from_state, to_state)

    def describe(self) -> str:
        return f"Create {len(self.models)} models"


def narrow_views(condition: str, *views: str) -> migrations.RunPython:
    """Return a step that leaves out of each view the rows that fail the condition."""

    def narrow(apps: Any, editor: Any) -> None:
        with editor.connection.cursor() as cursor:
            for view in views:
                cursor.execute("SELECT rtrim(pg_get_viewdef(%s::regclass), ';')", [view])
                rows = cursor.fetchone()[0]
                cursor.execute(f"CREATE OR REPLACE VIEW {view} AS SELECT * FROM ({rows}) every_row WHERE {condition}")

    return migrations.RunPython(narrow)
