"""Every kind of record goes through every door that it has, and meets the same rules at each."""

from contextlib import contextmanager
from typing import NamedTuple

import pytest
from django.contrib.auth.models import User
from django.db import connection, transaction

from tests.conftest import MONTH, user_in
from tests.office.changes.doors import FILE_KINDS, WHY, Api, BulkAction, File, Form, Withdrawal, exported
from wesm.changes.authors import Door
from wesm.changes.kinds import all_kinds
from wesm.changes.models import Change, kind_name
from wesm.changes.second_person import approvals_of
from wesm.database.audit_trail import audit_trails, tracked_fields

CHANGING, DELETING = (Form, Api, File, Withdrawal), (Form, BulkAction, Api, Withdrawal)
REACHES = f"This reaches {MONTH}"
CLERK, ANALYST, ADMINISTRATOR = "Registration clerk", "Settlement analyst", "administrator"


class Example(NamedTuple):
    """Edits of the last record of its kind in the market `one_of_each_record`."""

    editor: str
    field: str = ""
    good: tuple[str, ...] = ()  # two other values
    bad: tuple[str, str] | None = None  # one that any door can read but the checks refuse, and their words
    warnings: tuple[str, ...] = ()
    undeletable: str = ""


EXAMPLES = {
    "registry.participant": Example(CLERK, "valid_to", ("2030-01-01", "2031-01-01"), ("1800-01-01", "Write the year")),
    "registry.resource": Example(CLERK, "name", ("One", "Two"), undeletable="is in use"),
    "registry.vatstatus": Example(CLERK, "vat", ("standard",), warnings=(REACHES,)),
    "registry.directmemberchange": Example(CLERK, "reason", ("One", "Two")),
    "registry.node": Example(CLERK, "voltage", ("1.01", "1.02"), ("0.1", "greater than or equal to 0.5")),
    "registry.zone": Example(CLERK, "name", ("One", "Two")),
    "registry.registration": Example(CLERK, "min_mw", ("1", "2"), ("900", "is above the maximum")),
    "registry.listedcapacity": Example(CLERK, "max_mw", ("1", "2")),
    "registry.meter": Example(CLERK, "name", ("One", "Two"), undeletable="is in use"),
    "registry.metermapping": Example(CLERK, "loss_factor", ("0.99", "0.98"), ("2", "less than or equal to 1.2")),
    "registry.contract": Example(CLERK, "title", ("One", "Two")),
    "registry.transmissionright": Example(CLERK, "mw", ("1", "2")),
    "registry.parameter": Example(ANALYST, "value", ("0.1", "0.11"), ("7", "between 0 and 1"), (REACHES,)),
    "registry.overridinglimit": Example(ANALYST, "min_mw", ("1", "2"), ("990", "is above the maximum")),
    "registry.island": Example(ANALYST, "code", ("ONE", "TWO")),
    "registry.islandmember": Example(ANALYST),
    "registry.intervention": Example(ANALYST, "reason", ("One", "Two")),
    "registry.approvedprice": Example(ANALYST, "price", ("1", "2")),
    "registry.fuelrate": Example(ANALYST, "rate", ("1", "2")),
    "dispatch.line": Example(CLERK, "x", ("0.2", "0.3"), ("0", "is 0, and it must not be")),
    "dispatch.link": Example(CLERK, "must_flow_mw", ("1", "2"), ("60", "more than its limit")),
    "dispatch.branchgroup": Example(CLERK, "limit_mw", ("1", "2")),
    "dispatch.groupline": Example(CLERK, "factor", ("-1", "0.5")),
    "dispatch.contingency": Example(CLERK, "valid_to", ("2030-01-01", "2031-01-01")),
    "dispatch.contingencyline": Example(CLERK),
    "dispatch.linkrating": Example(ANALYST, "forward_mw", ("1", "2")),
    "dispatch.providercap": Example(CLERK, "cap_mw", ("1", "2")),
    "dispatch.capmember": Example(CLERK),
    "dispatch.outage": Example(ANALYST, "reason", ("One", "Two")),
    "dispatch.linerating": Example(ANALYST, "limit_mw", ("1", "2")),
    "dispatch.linkschedule": Example(ANALYST, "direction", ("reverse",)),
    "dispatch.erroneousconstraint": Example(ANALYST, "reason", ("One", "Two")),
    "claims.claim": Example(
        ANALYST, "approved_cost", ("1", "2"), warnings=("waits for an approver again",), undeletable="Ask an approver"
    ),
    "billing.billingperiod": Example(ANALYST, "notice", ("One", "Two"), undeletable="is in use"),
    "billing.manualadjustment": Example(ANALYST, "amount", ("1", "2"), warnings=(REACHES,)),
    "billing.holiday": Example(ANALYST, "name", ("One", "Two")),
    "billing.treasuryrate": Example(ANALYST, "percent", ("1", "2")),
    "billing.flowback": Example(ANALYST, "amount", ("1", "2"), warnings=("needs a T-bill rate",)),
    "billing.filing": Example(ANALYST, "filed_on", ("2026-06-02", "2026-06-03"), ("2026-01-01", "give a day after")),
    "accounts.security": Example(ANALYST, "amount", ("1", "2"), warnings=("billed through another member",)),
    "billing.payment": Example(ANALYST, "reference", ("One", "Two"), warnings=("dated before its statement",)),
    "accounts.requiredsecurity": Example(ANALYST, "amount", ("1", "2")),
    "accounts.bankaccount": Example(
        CLERK, "number", ("1", "2"), ("1.2E+11", "Use only digits"), ("waits for an approver again",), "Ask an approver"
    ),
    "registry.withholdingstatus": Example(CLERK, "valid_from", ("2026-08-01", "2026-09-01")),
    "registry.membercategory": Example(CLERK, "category", ("utility", "supplier")),
    "billing.earnedinterest": Example(ANALYST, "amount", ("1", "2")),
    "auth.user": Example(ADMINISTRATOR, "first_name", ("One", "Two")),
    "auth.group": Example(ADMINISTRATOR, "name", ("One", "Two")),
    "operations.timetable": Example(ANALYST, "name", ("One", "Two")),
}
# These change only with another record, or through workflows of their own.
WITHOUT_DOORS = {
    *("auth.user_groups", "auth.group_permissions", "operations.membership"),
    *("accounts.bankline", "accounts.bankmatch", "accounts.bankoverlap", "billing.passthrough"),
    "metering.acceptedfinding",
}
KINDS = {kind_name(model): kind for model, kind in all_kinds().items()}


def doors_of(model, doors, field=""):
    is_key = model in FILE_KINDS and field in FILE_KINDS[model].key  # a row with another key is another record
    return [door for door in doors if door.takes(model) and not (is_key and issubclass(door, File))]


@contextmanager
def trial():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def stored(record):
    fields = [field.attname for field in tracked_fields(type(record))]
    return type(record)._base_manager.filter(pk=record.pk).values(*fields).first()


class Subject:
    """One kind's record, and the users who may and may not edit it."""

    def __init__(self, name, wesm):
        self.kind, self.example, self.wesm = KINDS[name], EXAMPLES[name], wesm
        self.model = self.kind.model
        self.record = self.model._default_manager.latest("pk")
        role = self.example.editor
        self.editor = User.objects.create_superuser("chief") if role == ADMINISTRATOR else user_in(role, name="editor")
        self.outsider = user_in(ANALYST if role == CLERK else CLERK, name="outsider")

    def through(self, door, values, user=None, meanwhile=lambda: None):
        """Make the edit and roll it back. Return the answer, the record before and after, and what was logged."""
        with trial():
            edit = door(user or self.editor, self.wesm).open(self.record, values)
            meanwhile()
            before, last = stored(self.record), Change.objects.latest("pk").pk
            answer = edit()
            log = Change.objects.of([self.model]).filter(pk__gt=last, record=self.record.pk)
            entries = [(each.action, each.who, WHY in each.why, each.days) for each in log]
            waiting = list(approvals_of(self.record).filter(status="waiting").values_list("requested_by", flat=True))
            return answer, before, stored(self.record), entries, waiting


def test_every_audit_trail_has_a_kind_a_trigger_and_an_example(db):
    assert set(all_kinds()) == set(audit_trails())
    assert set(KINDS) == set(EXAMPLES) | WITHOUT_DOORS
    assert not any(doors_of(KINDS[name].model, CHANGING) for name in WITHOUT_DOORS)
    with connection.cursor() as cursor:
        cursor.execute("SELECT tgrelid::regclass::text, encode(tgargs, 'escape') FROM pg_trigger WHERE tgname = 'log'")
        triggers = {table: kind.removesuffix("\\000") for table, kind in cursor.fetchall()}
    assert triggers == {trail._meta.db_table: kind_name(model) for model, trail in audit_trails().items()}


@pytest.mark.parametrize("name", [name for name, example in EXAMPLES.items() if example.field])
def test_a_change_is_the_same_at_every_door(one_of_each_record, name):
    subject = Subject(name, one_of_each_record)
    example, outcomes = subject.example, []
    good = {example.field: example.good[0]}

    def colleague_edits():
        subject.model._default_manager.filter(pk=subject.record.pk).update(**{example.field: example.good[1]})

    for door in doors_of(subject.model, CHANGING, example.field):
        answer, before, after, log, waiting = subject.through(door, good)
        assert after != before, (door, answer[-2000:])
        assert [each[:3] for each in log] == [("changed", subject.editor.username, True)], door
        assert [each in answer for each in example.warnings] == [True] * len(example.warnings), (door, answer)
        assert (REACHES in answer) == (REACHES in example.warnings), door
        assert waiting == (["editor"] if subject.kind.second_person else []), door
        outcomes.append((after, log))

        _, before, after, log, _ = subject.through(door, good, subject.outsider)
        assert (after, log) == (before, []), door
        if example.bad:
            answer, before, after, log, _ = subject.through(door, {example.field: example.bad[0]})
            assert (after, log, example.bad[1] in answer) == (before, [], True), (door, answer[-2000:])
        if example.good[1:]:
            answer, before, after, log, _ = subject.through(door, good, meanwhile=colleague_edits)
            assert (after, log, "changed" in answer) == (before, [], True), (door, answer[-2000:])
    assert outcomes
    assert all(each == outcomes[0] for each in outcomes)


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_deletion_is_the_same_at_every_door(one_of_each_record, name):
    subject = Subject(name, one_of_each_record)
    example, logs = subject.example, []

    def colleague_edits():
        subject.model._default_manager.filter(pk=subject.record.pk).update(**{example.field: example.good[0]})

    for door in doors_of(subject.model, DELETING):
        answer, before, after, log, _ = subject.through(door, {})
        if example.undeletable:
            assert (after, log, example.undeletable in answer) == (before, [], True), (door, answer[-2000:])
            continue
        assert after is None, (door, answer[-2000:])
        assert [each[:3] for each in log] == [("deleted", subject.editor.username, True)], door
        assert (REACHES in answer) == (REACHES in example.warnings), door
        logs.append(log)

        assert subject.through(door, {}, subject.outsider)[2] == before, door
        if example.field:
            answer, _, after, log, _ = subject.through(door, {}, meanwhile=colleague_edits)
            assert (after is not None, log, "changed" in answer) == (True, [], True), (door, answer[-2000:])
    assert all(each == logs[0] for each in logs)


def test_every_kinds_export_loads_back_unchanged(one_of_each_record):
    for with_version in (True, False):
        files = {
            kind.name: exported(model.objects.latest("pk"), with_version=with_version)
            for model, kind in FILE_KINDS.items()
        }
        assert one_of_each_record.load(**files).endswith("Nothing changed: all of it is loaded already.\n")


def test_the_doors_differ_only_as_declared(one_of_each_record):
    assert [door for door in Door if not door.checks_roles] == [Door.COMMAND_LINE]
    assert [door for door in Door if door.needs_reason] == [Door.BROWSER]
    claim = KINDS["claims.claim"].model.objects.get()
    one_of_each_record.load(claims=exported(claim, approved_cost="5"))
    assert (stored(claim)["status"], stored(claim)["approved_cost"]) == ("approved", 5)
    api = Api(user_in(ANALYST), None).api()
    assert REACHES in api.patch("/api/v1/manual-adjustments/A1", {"amount": "7"}, format="json").json()["warnings"][0]
