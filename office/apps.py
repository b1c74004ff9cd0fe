from collections.abc import Callable
from typing import Any

from django.apps import AppConfig
from django.db.models.signals import post_migrate, post_save
from django.utils.module_loading import import_string

# The requests that wait for an approver.
REQUESTS = ("billing.IssueRequest", "billing.Resettlement", "accounts.Payout")


class OfficeConfig(AppConfig):
    name = "office"
    label = "operations"  # as its tables and permissions are named
    verbose_name = "Operations"

    def ready(self) -> None:
        from office.declarations.signals import declared, rejected
        from office.roles import grant_permissions
        from office.tasks.lifecycle import continue_after
        from settlement.billing.models.statements import issued
        from settlement.queries.models import query_answered
        from wesm.jobs.runs import run_ended

        post_migrate.connect(grant_permissions, sender=self)
        run_ended.connect(continue_after)
        issued.connect(_mail("statements_issued"), weak=False)
        query_answered.connect(_mail("query_answered"), weak=False)
        declared.connect(_mail("declared"), weak=False)
        rejected.connect(_mail("declaration_rejected"), weak=False)
        post_save.connect(_mail("resettled"), sender="billing.Resettlement", weak=False)
        for request in REQUESTS:
            post_save.connect(_mail("approval_asked"), sender=request, weak=False)


def _mail(name: str) -> Callable[..., None]:
    """Return a receiver that imports its function only when it is called, so that starting up need not."""

    def receive(**signal: Any) -> None:
        import_string(f"office.mail.events.{name}")(**signal)

    return receive
