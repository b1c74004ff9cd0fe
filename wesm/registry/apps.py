from django.apps import AppConfig
from django.db.models.signals import post_migrate


class RegistryConfig(AppConfig):
    name = "wesm.registry"
    verbose_name = "Registration"

    def ready(self) -> None:
        from wesm.registry.parameters import add_starting_values

        post_migrate.connect(add_starting_values, sender=self)
