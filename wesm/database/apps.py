from pgtrigger import apps


class TriggersConfig(apps.PGTriggerConfig):
    """pgtrigger, which takes a quarter of a command's start to list every `Meta.triggers` in its registry.

    Migrations do without that list. Only its own command needs it, and `pgtrigger.ignore` of such a trigger.
    """

    registry_wanted = True

    def ready(self) -> None:
        if self.registry_wanted:
            super().ready()
        else:
            apps.patch_migrations()
            apps.patch_schema_editor()
