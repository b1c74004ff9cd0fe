from typing import Any

from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "settlement.accounts"

    def ready(self) -> None:
        from settlement.billing.models.statements import issued

        issued.connect(_enter_issue)


def _enter_issue(issue: Any, **signal: Any) -> None:
    from settlement.accounts.issues import enter_issue  # here, so that starting up need not import the formulas

    enter_issue(issue)
