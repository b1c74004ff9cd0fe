"""Fills the change log from the audit trails, submissions and issues that a home has, and starts the triggers.

The order of earlier commits was not kept, so their times stand in for it. Nothing that decides a bill rests on that:
earlier runs keep revision 0, so their days are always pinned again.
"""

from itertools import groupby
from typing import Any

from django.db import migrations
from django.utils import timezone
from psycopg import sql
from psycopg.types.json import Jsonb

from wesm.changes.migrating import log_audit_trails

MODELS = {
    "registry": "participant vatstatus directmemberchange node zone resource registration contract transmissionright "
    "meter metermapping overridinglimit island islandmember intervention approvedprice fuelrate parameter listedcapacity",
    "dispatch": "line link branchgroup groupline providercap capmember outage linerating linkschedule "
    "erroneousconstraint",
    "claims": "claim",
    "billing": "billingperiod holiday manualadjustment filing flowback treasuryrate payment",
    "accounts": "security bankline bankmatch bankoverlap",
    "operations": "membership timetable",
}
KINDS = {f"{app}_{name}event": f"{app}.{name}" for app, names in MODELS.items() for name in names.split()} | {
    "operations_userevent": "auth.user",
    "operations_userroleevent": "auth.user_groups",
    "operations_roleevent": "auth.group",
    "operations_rolepermissionevent": "auth.group_permissions",
}
NEWLY_TRACKED = {
    "operations_userevent": "auth_user",
    "operations_userroleevent": "auth_user_groups",
    "operations_roleevent": "auth_group",
    "operations_rolepermissionevent": "auth_group_permissions",
    "operations_timetableevent": "operations_timetable",
}
REACHING_ANY_DAY = (
    "participant vatstatus registration transmissionright overridinglimit island islandmember intervention "
    "approvedprice fuelrate parameter"
)
PERIOD_DAYS = "((period || '-26')::date - interval '1 month')::date, (period || '-25')::date"
CLAIM_DAYS = (
    "(first_interval AT TIME ZONE INTERVAL '+07:55')::date, (last_interval AT TIME ZONE INTERVAL '+07:55')::date"
)
DAYS = {f"registry.{name}": "date '0001-01-01', date '9999-12-31'" for name in REACHING_ANY_DAY.split()} | {
    "billing.flowback": PERIOD_DAYS,
    "billing.manualadjustment": PERIOD_DAYS,
    "claims.claim": CLAIM_DAYS,
}

# A record's versions keep their order, even where the later one's transaction began first.
EVENTS = """
SELECT {kind}, pgh_obj_id, pgh_label, pgh_id::bigint, {days}, metadata ->> 'who', metadata ->> 'why',
    max(pgh_created_at) OVER (PARTITION BY pgh_obj_id ORDER BY pgh_id)
FROM {table} LEFT JOIN pghistory_context ON pghistory_context.id = pgh_context_id
"""
FILL_LOG = """
INSERT INTO changes_change (revision, kind, record, action, event, first_day, last_day, who, why, made_at)
WITH days AS (
    SELECT DISTINCT submission_id, first_interval, date '1970-01-01' + first_interval / 288 AS day,
        CASE WHEN to_regclass('marketdata_' || lower(series)) IS NULL THEN 'dispatch.' ELSE 'marketdata.' END
        || lower(series) AS kind
    FROM marketdata_seal
), interval_data AS (
    SELECT kind, s.*, CASE first_interval WHEN 0 THEN '0001-01-01' ELSE day END AS first_day,
        CASE first_interval WHEN 0 THEN '9999-12-31' ELSE day END AS last_day
    FROM days JOIN marketdata_submission s ON s.id = submission_id WHERE NOT overlay
), earlier (kind, record, action, event, first_day, last_day, who, why, made_at) AS (
    {events}
    UNION ALL SELECT kind, id, 'loaded', NULL, first_day, last_day, submitted_by, why, submitted_at FROM interval_data
    UNION ALL SELECT kind, id, 'withdrawn', NULL, first_day, last_day, withdrawn_by, w.why, withdrawn_at
        FROM interval_data JOIN marketdata_withdrawal w ON w.submission_id = id
    UNION ALL SELECT 'billing.issue', id, 'issued', NULL, {period_days}, issued_by, why, issued_at FROM (
        SELECT i.*, CASE WHEN stage <> 'preliminary' THEN name END AS period
        FROM billing_issue i JOIN billing_billingperiod p ON p.id = period_id
    ) issues
)
SELECT dense_rank() OVER (ORDER BY made_at), kind, record, action, event, first_day, last_day,
    coalesce(who, ''), coalesce(why, ''), made_at
FROM earlier ORDER BY made_at, kind, event, record, first_day
"""
SET_REVISIONS = """
ALTER TABLE billing_publishedreport DISABLE TRIGGER USER;
UPDATE billing_publishedreport
SET revision = (SELECT coalesce(max(revision), 0) FROM changes_change WHERE made_at <= published_at);
ALTER TABLE billing_publishedreport ENABLE TRIGGER USER;

UPDATE billing_issuerequest SET revision = (
    SELECT coalesce(max(revision), 0) FROM changes_change WHERE made_at <= requested_at
) WHERE status = 'waiting';
UPDATE billing_resettlement SET revision = (
    SELECT coalesce(max(revision), 0) FROM changes_change WHERE made_at <= requested_at
) WHERE status = 'waiting';
UPDATE accounts_payout SET revision = (
    SELECT coalesce(max(revision), 0) FROM changes_change WHERE made_at <= requested_at
) WHERE status = 'waiting';

ALTER TABLE runs_run DISABLE TRIGGER USER;
UPDATE runs_run SET first_input_day = date '1970-01-01' + least(first_interval / 288, (
    SELECT min(day::integer) FROM runs_runday JOIN runs_dayinputs d ON d.id = inputs_id, jsonb_object_keys(history) day
    WHERE run_id = runs_run.id
));
ALTER TABLE runs_run ENABLE TRIGGER USER;

UPDATE operations_declaration SET was_confirmed = (status = 'confirmed'), (first_day, last_day) = (
    SELECT (min(contract ->> 'first')::timestamp - interval '5 minutes')::date,
        (max(contract ->> 'last')::timestamp - interval '5 minutes')::date
    FROM jsonb_array_elements(summary) contract
), revision = CASE WHEN status <> 'waiting' THEN 0 ELSE coalesce((
    SELECT min(revision) - 1 FROM changes_change
    WHERE kind = 'marketdata.bcqseries' AND action = 'loaded' AND record > made_against
), (SELECT max(revision) FROM changes_change), 0) END;
SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED;
"""

CLAIM_TERMS = (
    *("resource", "ground", "first interval", "last interval", "approved cost (₱)", "fuel cost (₱)"),
    "variable operating and maintenance cost (₱)",
)
CLAIM_VERSIONS = """
SELECT record, c.revision, who, why, made_at, action, status, decision, r.code, ground, first_interval, last_interval,
    approved_cost, fuel_cost, operating_cost
FROM changes_change c JOIN claims_claimevent ON kind = 'claims.claim' AND pgh_id = event
LEFT JOIN registry_resource r ON r.id = resource_id ORDER BY record, event
"""
ADD_APPROVAL = """
INSERT INTO changes_recordapproval
    (kind, record, revision, requested_by, requested_at, status, decided_by, decided_at, note, terms)
VALUES ('claims.claim', %(record)s, %(revision)s, %(by)s, %(at)s, %(status)s, %(decider)s, %(decided)s, %(note)s, %(terms)s)
"""


def fill_log(apps: Any, editor: Any) -> None:
    with editor.connection.cursor() as cursor:
        for trail, table in NEWLY_TRACKED.items():
            columns = editor.connection.introspection.get_table_description(cursor, trail)
            names = sql.SQL(", ").join(
                sql.Identifier(each.name) for each in columns if not each.name.startswith("pgh_")
            )
            first_versions = sql.SQL(
                "INSERT INTO {} (pgh_created_at, pgh_label, pgh_obj_id, {}) SELECT now(), 'added', id, {} FROM {} ORDER BY id"
            )
            cursor.execute(
                first_versions.format(sql.Identifier(trail), names, names, sql.Identifier(table)).as_string()
            )
        events = (
            sql.SQL(EVENTS).format(
                kind=sql.Literal(kind),
                days=sql.SQL(DAYS.get(kind, "NULL::date, NULL::date")),
                table=sql.Identifier(table),
            )
            for table, kind in KINDS.items()
        )
        union = sql.SQL(" UNION ALL ").join(events)
        cursor.execute(sql.SQL(FILL_LOG).format(events=union, period_days=sql.SQL(PERIOD_DAYS)).as_string())
        cursor.execute(SET_REVISIONS)
        cursor.execute(CLAIM_VERSIONS)
        for _, versions in groupby(cursor.fetchall(), lambda row: row[0]):
            cursor.executemany(ADD_APPROVAL, claim_approvals(list(versions)))


def claim_approvals(versions: list[Any]) -> list[dict[str, Any]]:
    """Return the requests and decisions that one claim's versions amount to."""
    approvals: list[dict[str, Any]] = []
    for record, revision, who, why, when, action, status, decision, *values in versions:
        waiting = approvals[-1] if approvals and approvals[-1]["status"] == "waiting" else None
        if waiting and (action == "deleted" or status == "filed"):
            waiting["status"], waiting = "replaced", None
        if action == "deleted":
            continue
        if waiting is None:
            approvals.append(waiting := {"record": record, "by": who, "at": when, "status": "waiting", "note": ""})
        texts = [
            f"{timezone.localtime(each):%Y-%m-%d %H:%M}"
            if hasattr(each, "tzinfo")
            else ""
            if each is None
            else str(each)
            for each in values
        ]
        waiting |= {
            "revision": revision,
            "terms": Jsonb(list(zip(CLAIM_TERMS, texts, strict=True))),
            "decider": "",
            "decided": None,
        }
        if status != "filed":
            waiting |= {"status": status, "decider": who, "decided": when, "note": decision or why}
    return approvals


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0005_change_log"),
        ("billing", "0008_change_log"),
        ("changes", "0001_initial"),
        ("claims", "0002_after_squash"),
        ("dispatch", "0007_after_squash"),
        ("marketdata", "0007_after_squash"),
        ("operations", "0011_change_log"),
        ("registry", "0007_after_squash"),
        ("runs", "0008_change_log"),
    ]
    operations = [
        migrations.RunPython(fill_log),
        log_audit_trails(KINDS),
        migrations.RemoveField("declaration", "made_against"),
    ]
