from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate


class RegistryConfig(AppConfig):
    name = "wesm.registry"
    verbose_name = "Registration"

    def ready(self) -> None:
        post_migrate.connect(_add_starting_values, sender=self)


def _add_starting_values(**signal: Any) -> None:
    from wesm.registry.parameters import add_starting_values

    add_starting_values()
