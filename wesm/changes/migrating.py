"""The triggers that write and number the change log. Released migrations use these: never change what they do.

A trigger on each audit trail writes the entry, so no code can skip it. It starts as reaching every day, and without a
revision. So an entry with no revision is always the reader's own, and one that Python never narrowed errs on the safe
side. Revisions are given under a lock that lasts until the commit, which makes them rise in the order of commit.
"""

from typing import Any

from django.db import migrations
from psycopg import sql

CREATE_FUNCTIONS = """
CREATE FUNCTION changes_log_event() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    context jsonb := (SELECT metadata FROM pghistory_context WHERE id = NEW.pgh_context_id);
BEGIN
    INSERT INTO changes_change (kind, record, action, event, first_day, last_day, who, why, made_at)
    VALUES (
        TG_ARGV[0], NEW.pgh_obj_id, NEW.pgh_label, NEW.pgh_id, '0001-01-01', '9999-12-31',
        coalesce(context ->> 'who', ''), coalesce(context ->> 'why', ''), NEW.pgh_created_at
    );
    RETURN NULL;
END $$;

CREATE FUNCTION changes_number() RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF EXISTS (SELECT FROM changes_change WHERE revision IS NULL) THEN
        PERFORM pg_advisory_xact_lock(10, 0);
        UPDATE changes_change SET revision = (SELECT coalesce(max(revision), 0) + 1 FROM changes_change)
        WHERE revision IS NULL;
    END IF;
END $$;

CREATE FUNCTION changes_number_at_commit() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF current_setting('wesm.checking_constraints', true) IS DISTINCT FROM 'on'
        AND (SELECT revision IS NULL FROM changes_change WHERE id = NEW.id) THEN
        PERFORM changes_number();
    END IF;
    RETURN NULL;
END $$;

CREATE CONSTRAINT TRIGGER number_at_commit AFTER INSERT ON changes_change DEFERRABLE INITIALLY DEFERRED
FOR EACH ROW WHEN (NEW.revision IS NULL) EXECUTE FUNCTION changes_number_at_commit();
"""


def log_audit_trails(kinds_by_table: dict[str, str]) -> migrations.RunPython:
    """Return an operation that logs each new row of these audit trails. Every new tracked model needs it."""

    def create_triggers(apps: Any, editor: Any) -> None:
        create = sql.SQL("CREATE TRIGGER log AFTER INSERT ON {} FOR EACH ROW EXECUTE FUNCTION changes_log_event({})")
        with editor.connection.cursor() as cursor:
            for table, kind in kinds_by_table.items():
                cursor.execute(create.format(sql.Identifier(table), sql.Literal(kind)).as_string())

    return migrations.RunPython(create_triggers)
