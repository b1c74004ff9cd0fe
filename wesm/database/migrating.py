"""Operations for migrations. Released migrations use them: never change what they do to a database."""

from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from itertools import groupby
from typing import Any

from django.apps import apps as installed_apps
from django.db import migrations
from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState

Key = tuple[str, str]  # an app's label, and the name of a migration or, in lower case, of a model


class Squash(Operation):
    """The operations of a release's migrations, from all apps, as one operation.

    After each operation Django renders again every model that is related to the changed one, which here is nearly all.
    This runs the same SQL several times as fast, as it renders only the changed models and those that they refer to.
    So it does not suit an operation that must alter other models' foreign keys, such as one that retypes a primary key.
    """

    reduces_to_sql = reversible = False

    def __init__(self, replaced: Sequence[Key]) -> None:
        self.replaced = replaced  # each after those that it depends on

    def state_forwards(self, app_label: str, state: Any) -> None:
        _forget_rendered_models(state)
        for label, name in self.replaced:
            for operation in _operations_of(label, name):
                operation.state_forwards(label, state)

    def database_forwards(self, app_label: str, schema_editor: Any, from_state: Any, to_state: Any) -> None:
        state = _partial_state(from_state, from_state.models)
        for label, name in self.replaced:
            with schema_editor.connection.schema_editor() as editor:  # which runs the deferred SQL on leaving
                for _, operations in groupby(_operations_of(label, name), type):
                    _apply_together(list(operations), label, state, editor)
            editor.connection.check_constraints()  # as a commit would: a table with checks pending cannot be altered

    def describe(self) -> str:
        return f"Apply {len(self.replaced)} migrations"


def _operations_of(app_label: str, name: str) -> Iterator[Any]:
    module = import_module(f"{installed_apps.get_app_config(app_label).name}.migrations.{name}")
    for operation in module.Migration.operations:
        yield from operation.models if isinstance(operation, CreateModels) else [operation]


def _apply_together(operations: list[Any], app_label: str, state: ProjectState, editor: Any) -> None:
    """Apply operations of one kind, which share the models as rendered before the first and after the last."""
    names = [getattr(each, "model_name", None) or getattr(each, "name", "") for each in operations]
    keys = [(app_label, name.lower()) for name in names] if all(names) else state.models  # `RunPython` names none
    before = _partial_state(state, keys)
    for operation in operations:
        operation.state_forwards(app_label, state)
    after = _partial_state(state, keys)
    for operation in operations:
        operation.database_forwards(app_label, editor, before, after)


def _partial_state(state: ProjectState, keys: Iterable[Key]) -> ProjectState:
    """Return a copy of the state with only these models and those that they refer to, however indirectly."""
    models, pending = {}, list(keys)
    while pending:
        if (key := pending.pop()) in state.models and key not in models:
            models[key] = model = state.models[key].clone()
            # A proxy's base may be a table that Django makes for another of that app's models.
            labels = {base.partition(".")[0] for base in model.bases if isinstance(base, str)}
            pending += (other for other in state.models if other[0] in labels)
            for relation in (field.remote_field for field in model.fields.values() if field.remote_field):
                targets = filter(None, (relation.model, getattr(relation, "through", None)))
                pending += (tuple(target.lower().split(".")) for target in targets)
    return ProjectState(models)


def _forget_rendered_models(state: ProjectState) -> None:
    """Make Django render the models once, when they are next needed, and not after each operation."""
    vars(state).pop("apps", None)


class CreateModels(Operation):
    """Many models at once. They may refer to each other, and none is rendered until all are known."""

    def __init__(self, models: Sequence[migrations.CreateModel]) -> None:
        self.models = models

    def state_forwards(self, app_label: str, state: Any) -> None:
        _forget_rendered_models(state)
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
    """Return an operation that leaves out of each view the rows that fail the condition."""

    def narrow(apps: Any, editor: Any) -> None:
        with editor.connection.cursor() as cursor:
            for view in views:
                cursor.execute("SELECT rtrim(pg_get_viewdef(%s::regclass), ';')", [view])
                rows = cursor.fetchone()[0]
                cursor.execute(f"CREATE OR REPLACE VIEW {view} AS SELECT * FROM ({rows}) every_row WHERE {condition}")

    return migrations.RunPython(narrow)
