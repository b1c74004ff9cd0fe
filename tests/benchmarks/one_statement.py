"""Bills one made-up buyer on S-000001, and prints the day when that falls due. It is run in `wesm shell`."""

from datetime import timedelta
from decimal import Decimal

from django.db import transaction
from django.utils import timezone

from settlement.runs.pinning import Pinner
from tests.aged_home import pinned_run
from tests.benchmarks.three_years import bill
from wesm.core.calendar import period_of
from wesm.registry.models import Participant


@transaction.atomic
def main():
    members = [Participant.objects.create(code=code, name=f"Made-up {code}") for code in ("BUYER", "SELLER")]
    period = period_of(timezone.localdate() - timedelta(days=120))
    statements = bill(period, pinned_run(period, Pinner()), members, [Decimal(-(10**6)), Decimal(10**6)])
    print(statements[0].issue.collect_by)
