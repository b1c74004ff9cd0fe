"""Migrating without rebuilding every model at every step.

Django gives each step of a migration model classes as they stood at that point. After each step it rebuilds all that
are related to the one changed, however distantly, which here is nearly all. These build only what a step asks for.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

from django.apps import AppConfig
from django.db.migrations import executor
from django.db.migrations.state import AppConfigStub, ModelState, ProjectState, StateApps
from django.db.migrations.utils import resolve_relation
from django.db.models import Model

Key = tuple[str, str]  # an app's label, and a model's name in lower case


def use_in_migrations() -> None:
    executor.ProjectState = LazyState  # type: ignore[attr-defined]


class LazyState(ProjectState):
    @cached_property
    def apps(self) -> "LazyApps":
        return LazyApps(self.real_apps, self.models)

    def clone(self) -> "LazyState":
        return LazyState({key: model.clone() for key, model in self.models.items()}, self.real_apps)

    def reload_model(self, *args: Any, **kwargs: Any) -> None:
        vars(self).pop("apps", None)

    reload_models = reload_model

    def remove_model(self, app_label: str, model_name: str) -> None:
        self.reload_model()
        super().remove_model(app_label, model_name)

    def clear_delayed_apps_cache(self) -> None:
        """Django calls this before `RunPython`, whose code may follow any relation backwards."""
        self.apps.all_or_none = True


class LazyApps(StateApps):
    """Builds a model when it is asked for, with those that it refers to. Asking what refers to it builds them all."""

    all_or_none = False

    def __init__(self, real_apps: Any, models: dict[Key, ModelState]) -> None:
        self._states = models
        self._unbuilt: dict[Key, ModelState] = {}
        super().__init__(real_apps, {})
        self._unbuilt |= models
        for label in {label for label, _ in models}:
            config = self.app_configs[label] = AppConfigStub(label)
            config.apps = self
            config.import_models()

    def get_model(self, app_label: str, model_name: str | None = None, require_ready: bool = True) -> type[Model]:
        label, name = (app_label, model_name) if model_name else app_label.split(".")
        key = (label, name.lower())
        alone = key in self._states and not self.all_or_none  # a many-to-many's table has no state
        self._build(self._needed_for(key) if alone else self._unbuilt)
        return super().get_app_config(label).get_model(name, require_ready)

    def get_app_config(self, app_label: str) -> AppConfig:
        self._build(self._unbuilt)
        return super().get_app_config(app_label)

    def get_app_configs(self) -> Iterable[AppConfig]:
        self._build(self._unbuilt)
        return super().get_app_configs()

    def get_models(self, *args: Any, **kwargs: Any) -> list[type[Model]]:
        return [model for config in self.get_app_configs() for model in config.get_models(*args, **kwargs)]

    def clear_cache(self) -> None:
        """Forget this registry's relations only. Django's own also empties caches that all registries share."""
        if self.ready:
            for models in self.all_models.values():
                for model in models.values():
                    model._meta._expire_cache()  # type: ignore[attr-defined]

    def _build(self, keys: Iterable[Key]) -> None:
        self.render_multiple([self._unbuilt.pop(key) for key in list(keys) if key in self._unbuilt])

    def _needed_for(self, key: Key) -> set[Key]:
        """Return the model and those that it refers to. What it refers to may take its type from a further one."""
        needed, waiting = {key}, list(self._targets(key))
        while waiting:
            if (target := waiting.pop()) not in needed and target in self._states:
                needed.add(target)
                waiting += self._targets(target, only_unique=True)
        return needed

    def _targets(self, key: Key, *, only_unique: bool = False) -> Iterator[Key]:
        for field in self._states[key].fields.values():
            if field.remote_field and (field.unique or not only_unique):
                related = (field.remote_field.model, getattr(field.remote_field, "through", None))
                yield from (resolve_relation(model, *key) for model in related if model)
