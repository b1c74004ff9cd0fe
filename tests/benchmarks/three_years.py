"""Gives a national market's home three years of made-up history. It is run in `wesm shell`.

Settling three national years would take hours, so statements and days' totals are written directly. Entries, payments
and margin calls go through the product's own code.
"""

import random
from datetime import timedelta
from decimal import Decimal

from django.db import connection, transaction
from django.utils import timezone

from office.workflows.closing.corrections import remember_no_corrections
from office.workflows.credit import review_margin_calls
from settlement.accounts import ledger
from settlement.accounts.models import Payment, Security
from settlement.accounts.payments import create_payments
from settlement.billing.models import BillingPeriod, Filing, Issue, Statement
from settlement.runs.models import DayInputs, DayTotal, Run, RunDay, SettledDay
from settlement.runs.pinning import Pinner
from tests.aged_home import pinned_run
from tests.benchmarks.feeding import FED
from wesm.changes.log import latest_revision
from wesm.core.calendar import Span, local_day, period_of, trading_day
from wesm.marketdata.models import Seal
from wesm.registry.models import Parameter, Participant, PinnedCopy

MEMBERS, MONTHS, DAYS_WITH_TOTALS = 400, 36, 250
COPY_FILES = """
WITH files AS (
    SELECT nextval('marketdata_submission_id_seq') AS number, * FROM (
        SELECT day, k.series, k.columns, s.* FROM generate_series(%(first)s::int, %(last)s, 288) day, marketdata_seal k
        JOIN marketdata_submission s ON s.id = k.submission_id WHERE s.why = %(why)s ORDER BY day, s.id
    ) ordered
), submissions AS (
    INSERT INTO marketdata_submission
        (id, file_name, holds, rank, submitted_by, submitted_at, size, checksum, why, repeats_recorded)
    SELECT number, file_name, holds, rank, submitted_by, submitted_at + (day - %(fed)s) * interval '5 minutes', size,
        md5(number::text), '', true FROM files
)
INSERT INTO marketdata_seal (submission_id, series, first_interval, columns, checksum)
SELECT number, series, day, columns, '0' FROM files
"""
LOG_FILES = """
INSERT INTO changes_change (revision, kind, record, action, first_day, last_day, who, why)
SELECT %s + row_number() OVER (), 'marketdata.' || lower(series), submission_id, 'loaded', trading_day(first_interval),
    trading_day(first_interval), '', '' FROM marketdata_seal WHERE first_interval <= %s
"""
COPY_COVERAGE = """
INSERT INTO marketdata_coverage (series, day, whole, partial, changed_at)
SELECT series, copy, whole, partial, changed_at FROM marketdata_coverage, generate_series(%s::date, %s, '1 day') copy
WHERE day = %s
"""


def main():
    chance, now = random.Random(1), timezone.now()
    today = local_day(now)
    members = list(Participant.objects.order_by("pk"))
    Parameter.objects.filter(name="default_interest_percent").update(value="9")
    Security.objects.bulk_create(
        Security(code=f"B{each.pk}", participant=each, kind="bond", amount=chance.randrange(10**8))
        for each in members[MEMBERS // 2 :]
    )
    periods = sorted({period_of(today - timedelta(days=back)) for back in range(60, 60 + 31 * MONTHS)})[-MONTHS:]
    copy_five_minute_files(Span.of_days(Span.of_period(periods[0]).first_day, today - timedelta(days=3)))
    pinner = Pinner()
    for period in periods:
        bill_and_collect(period, pinned_run(period, pinner), members, chance, today)
        connection.cursor().execute("ANALYZE accounts_posting, accounts_entry")  # as autovacuum would, in a month
    daily_run(Span.of_days(today - timedelta(days=DAYS_WITH_TOTALS), today), now)
    calls = review_margin_calls(today)
    print(f"{Statement.objects.count():,} statements, {Payment.objects.count():,} payments, {len(calls)} margin calls")


def copy_five_minute_files(span):
    """Give each day a copy of all that is kept of the fed day's files, apart from their bytes and values."""
    fed = Seal.objects.filter(submission__why=FED).values_list("first_interval", flat=True)[0]
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(COPY_FILES, {"first": span.first, "last": span.last, "fed": fed, "why": FED})
        cursor.execute(LOG_FILES, [latest_revision(), span.last])
        cursor.execute(COPY_COVERAGE, [span.first_day, span.last_day, trading_day(fed)])
    connection.cursor().execute("ANALYZE")


@transaction.atomic
def daily_run(span, now):
    run = Run.objects.create(first_interval=span.first, last_interval=span.last, started_at=now, purpose="daily")
    empty = {"submissions": {}, "notices": {}, "history": {}, "claims": []}
    copy = PinnedCopy.objects.create(digest="", content=[])
    for day in span.by_day():
        inputs = DayInputs.objects.create(
            **{"first_interval": day.first, "last_interval": day.last, "digest": str(day), "format": 2, "edition": 2},
            **{"estimate_meters": False, "registration": copy, "parameters": {"rule_set": "five-minute"}, **empty},
        )
        lists = {"warnings": [], "short_history": [], "claims": [], "reasons": []}
        SettledDay.objects.create(inputs=inputs, estimated_values=0, provisional_prices=0, **lists)
        RunDay.objects.create(run=run, inputs=inputs)
    Run.objects.filter(pk=run.pk).update(status="finished", ended_at=now)
    others = [each.column for each in DayTotal._meta.fields[4:] if each.name != "gross"]
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO runs_daytotal (day_id, resource_id, participant_id, gross, {', '.join(others)}) "
            f"SELECT d.inputs_id, r.id, p.id, CASE WHEN p.id > %s THEN -1 ELSE 1 END * (r.id * d.inputs_id %% 400000) "
            f"{', 0' * len(others)} FROM runs_runday d, registry_resource r "
            "JOIN registry_participant p ON p.id = r.id %% %s + 1 WHERE d.run_id = %s",
            [MEMBERS // 2, MEMBERS, run.pk],
        )


def bill(period, run, members, amounts):
    dated = Span.of_period(period).last_day + timedelta(days=15)
    due = dated + timedelta(days=7)
    issue = Issue.objects.create(
        **{"period": BillingPeriod.objects.create(name=period), "sequence": 1, "stage": "final", "run": run},
        **{"issued_at": run.started_at, "dated": dated, "collect_by": due, "pay_by": due, "due_days": [due]},
        **{"operator": {}, "cautions": [], "vat_rate": 0, "fee_account": 0},
        **{"unallocated_account": 0, "rounding_account": 0},
    )
    Filing.objects.create(subject=period, filed_on=due)
    first = Statement.objects.count() + 1
    statements = Statement.objects.bulk_create(
        Statement(
            **{"issue": issue, "number": number, "participant": member, "party": {"code": member.code}, "members": {}},
            **{"amount": amount, "vat_base": amount, "manual_adjustments": [], "changes": []},
        )
        for number, (member, amount) in enumerate(zip(members, amounts, strict=True), first)
    )
    ledger.post_issue(issue)
    remember_no_corrections(issue)
    return statements


@transaction.atomic
def bill_and_collect(period, run, members, chance, today):
    """Half sell and half buy. One buyer in ten pays late and in two parts, and one in a hundred never pays the rest."""
    sales = [Decimal(chance.randrange(10**9)) / 100 for _ in members[: MEMBERS // 2]]
    statements = bill(period, run, members, [*sales, *(-each for each in sales)])
    due = statements[0].issue.collect_by
    payments = []
    for each in statements:
        luck, half = chance.random() if each.amount < 0 else 1, round(each.amount / 2, 2)
        parts = {0: each.amount} if luck > 0.1 else {0: half, chance.randrange(1, 30): each.amount - half}
        for late, amount in list(parts.items())[: 1 if luck < 0.01 else 2]:
            payments.append(Payment(statement=each, paid_on=min(due + timedelta(days=late), today), amount=amount))
    create_payments(payments)
