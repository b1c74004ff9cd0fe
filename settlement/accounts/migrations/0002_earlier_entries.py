"""Enters the issues and the payments that were recorded before there was a ledger. No payment is left out."""

from django.db import migrations

ENTER = """
INSERT INTO accounts_entry (day, kind, reference, issue_id, size, recorded_by, recorded_at, why)
SELECT i.dated, 'issue', p.name || ', issue ' || i.sequence || ' (' || i.stage || ')', i.id,
    (SELECT count(*) FROM billing_statement WHERE issue_id = i.id)
        + (i.fee_account <> 0)::int + (i.unallocated_account <> 0)::int + (i.rounding_account <> 0)::int,
    i.issued_by, i.issued_at, i.why
FROM billing_issue i JOIN billing_billingperiod p ON p.id = i.period_id
WHERE i.stage <> 'preliminary' ORDER BY i.id;

INSERT INTO accounts_posting (entry_id, account, participant_id, statement_id, debit)
SELECT e.id, 'members', s.participant_id, s.id, -s.amount
FROM accounts_entry e JOIN billing_statement s ON s.issue_id = e.issue_id ORDER BY s.number;

INSERT INTO accounts_posting (entry_id, account, debit)
SELECT e.id, side.account, -side.amount
FROM accounts_entry e JOIN billing_issue i ON i.id = e.issue_id,
    LATERAL (VALUES ('fee', i.fee_account), ('unallocated', i.unallocated_account), ('rounding', i.rounding_account))
    AS side (account, amount)
WHERE side.amount <> 0 ORDER BY e.id;

INSERT INTO accounts_entry (day, kind, reference, payment_number, size, recorded_by, recorded_at, why)
SELECT p.paid_on, 'payment', p.reference, p.id, 2,
    coalesce(last.metadata ->> 'who', ''), coalesce(last.pgh_created_at, now()), coalesce(last.metadata ->> 'why', '')
FROM billing_payment p LEFT JOIN (
    SELECT DISTINCT ON (pgh_obj_id) pgh_obj_id, pgh_created_at, metadata
    FROM billing_paymentevent LEFT JOIN pghistory_context c ON c.id = pgh_context_id ORDER BY pgh_obj_id, pgh_id DESC
) last ON last.pgh_obj_id = p.id
WHERE p.amount <> 0 ORDER BY p.id;

INSERT INTO accounts_posting (entry_id, account, participant_id, statement_id, debit)
SELECT e.id, side.* FROM accounts_entry e
JOIN billing_payment p ON p.id = e.payment_number JOIN billing_statement s ON s.id = p.statement_id,
    LATERAL (VALUES ('members', s.participant_id, s.id, p.amount), ('bank', NULL, NULL, -p.amount)) AS side
ORDER BY e.id, side.column1 DESC;

-- Checked now, since a later migration in this transaction could not alter a table with checks pending.
SET CONSTRAINTS ALL IMMEDIATE;
SET CONSTRAINTS ALL DEFERRED;
"""


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial"), ("billing", "0004_dates_and_draws")]

    operations = [migrations.RunSQL([ENTER])]
