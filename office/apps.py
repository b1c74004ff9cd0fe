from django.apps import AppConfig
from django.db.models.signals import post_migrate, post_save


class OfficeConfig(AppConfig):
    name = "office"
    label = "operations"  # as its tables and permissions are named
    verbose_name = "Operations"

    def ready(self) -> None:
        from office.mail import events
        from office.roles import grant_permissions
        from office.tasks.lifecycle import continue_after
        from settlement.billing.models.statements import issued
        from settlement.queries.models import query_answered
        from wesm.jobs.runs import run_ended

        post_migrate.connect(grant_permissions, sender=self)
        run_ended.connect(continue_after)
        issued.connect(events.statements_issued)
        query_answered.connect(events.query_answered)
        post_save.connect(events.resettled, sender="billing.Resettlement")
        for request in events.APPROVALS:
            post_save.connect(events.approval_asked, sender=request)
