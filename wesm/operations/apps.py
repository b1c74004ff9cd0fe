from django.apps import AppConfig
from django.db.models.signals import post_migrate


class OperationsConfig(AppConfig):
    name = "wesm.operations"

    def ready(self) -> None:
        from wesm.operations.roles import grant_permissions
        from wesm.operations.tasks.queueing import continue_after
        from wesm.runs import run_ended

        post_migrate.connect(grant_permissions, sender=self)
        run_ended.connect(continue_after)
