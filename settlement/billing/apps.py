from collections.abc import Mapping

from django.apps import AppConfig

from wesm.database.billed_periods import FINGERPRINTS, ISSUES


class BillingConfig(AppConfig):
    name = "settlement.billing"

    def ready(self) -> None:
        FINGERPRINTS[:] = [_issued_periods]
        ISSUES[:] = [lambda: list(self.get_model("Issue")._default_manager.values_list("period__name", flat=True))]


def _issued_periods() -> Mapping[str, str]:
    from settlement.billing.fingerprints import (
        period_fingerprints,  # here, so that starting up need not import the formulas
    )

    return period_fingerprints()
