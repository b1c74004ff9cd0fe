from django.apps import AppConfig
from django.db.models.signals import post_migrate

from wesm.database.trigger_registry import skip_duplicate_checks

skip_duplicate_checks()  # Django imports every app's configuration before any model


class OfficeConfig(AppConfig):
    name = "office"
    label = "operations"  # as its tables and permissions are named
    verbose_name = "Operations"

    def ready(self) -> None:
        from office.roles import grant_permissions
        from office.workflows.tasks import wake_tasks_of_run
        from wesm.jobs.runs import run_ended

        post_migrate.connect(grant_permissions, sender=self)
        run_ended.connect(wake_tasks_of_run)
