from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_delete, post_migrate, pre_delete

from wesm.core.errors import WesmError


class RegistryConfig(AppConfig):
    name = "wesm.registry"
    verbose_name = "Registration"

    def ready(self) -> None:
        from wesm.registry.parameters import add_starting_values

        post_migrate.connect(add_starting_values, sender=self)
        # Afterwards, so that records deleted together are judged by what is left.
        post_delete.connect(_refuse_deletion_if_needed, sender=self.get_model("Parameter"))
        pre_delete.connect(_refuse_deletion_if_needed, sender=self.get_model("DirectMemberChange"))


def _refuse_deletion_if_needed(instance: Any, **signal: Any) -> None:
    """Raise if the record must stay, which rolls back its deletion by whatever path."""
    if refusal := instance.deletion_refusal():
        raise WesmError(refusal)
