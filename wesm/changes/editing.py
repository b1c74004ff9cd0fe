"""The path of every edit of a record, from a form, a file, the API, a withdrawal or a bulk action.

A door proposes edits, and shows the findings. The rest is here, and follows the declaration of the record's kind.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from datetime import date

from django.core.exceptions import NON_FIELD_ERRORS, PermissionDenied, ValidationError

from wesm.changes.authors import Author
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Level, Refused, as_faults, as_warnings
from wesm.changes.in_use import ids_in_use, in_use_reason
from wesm.changes.kinds import Findings, RecordKind, kind_of
from wesm.changes.log import latest_revision
from wesm.database.days import check_day

FIXED = "This cannot change once the record is added."


class Locked(Refused):
    """The record is in use or has taken effect, so that no other values would help."""


def make_edit(edit: Edit, author: Author) -> list[Finding]:
    """Check and save one edit, and return its warnings. Raise `Refused` or `PermissionDenied`, and save nothing."""
    kind = kind_of(type(edit.record))
    check_allowed(kind, edit, author)
    findings = [finding for _, finding in check_edits(kind, [edit], author)]
    if faults := [each for each in findings if each.level == Level.FAULT] or list(_constraint_faults(edit)):
        raise Refused(faults)
    return [*findings, *(finding for _, finding in save_edits(kind, [edit], author))]


def refused_edits(kind: RecordKind, edits: Sequence[Edit], author: Author) -> list[Edit]:
    """Return those of a kind's edits that the checks of `make_edit` refuse, if all are to be made together."""
    used = ids_in_use(kind.model, [edit.before.pk for edit in edits if edit.after is None])
    for edit in edits:
        _check_permitted(kind, edit, author)
    if locked := [x for x in edits if x.before and (x.before.pk in used or kind.locked_reason(x))]:
        return locked
    faulty = {edit for edit, finding in check_edits(kind, edits, author) if finding.level == Level.FAULT}
    return [edit for edit in edits if edit in faulty or any(_constraint_faults(edit))]


def check_allowed(kind: RecordKind, edit: Edit, author: Author) -> None:
    """Raise unless the author may make an edit of this sort, whatever its values."""
    _check_permitted(kind, edit, author)
    if edit.before and (reason := kind.locked_reason(edit) or ("" if edit.after else in_use_reason(edit.before))):
        raise Locked(as_faults(reason))


def _check_permitted(kind: RecordKind, edit: Edit, author: Author) -> None:
    if not author.has_perm(kind.permission_to(edit.action)):
        raise PermissionDenied(f"Your role may not {edit.action} {kind.model._meta.verbose_name_plural}.")
    if kind.second_person and (refusal := kind.second_person.refusal(edit, author)):
        raise PermissionDenied(refusal)


def check_edits(kind: RecordKind, edits: Sequence[Edit], author: Author) -> Findings:
    """Yield the findings of edits that are to be saved together. It normalises their records."""
    valid = []
    for edit in edits:
        if edit.after and kind.second_person:
            yield from ((edit, each) for each in as_warnings(kind.second_person.set_decision(edit, author)))
        faults = list(_value_faults(kind, edit)) if edit.after else []
        yield from ((edit, fault) for fault in faults)
        valid += [] if faults else [edit]
    yield from kind.faults(valid, author)


def save_edits(kind: RecordKind, edits: Sequence[Edit], author: Author) -> list[tuple[Edit, Finding]]:
    """Save edits that have passed their checks, and return the warnings. Triggers log them."""
    with author.audit_context():
        # Django clears the id of what it deletes.
        kind.save([edit if edit.after else Edit.deleting(copy(edit.before)) for edit in edits])
    if kind.second_person:
        kind.second_person.record_approvals(edits, author, latest_revision())
    return [(edit, Finding(Level.WARNING, text)) for edit, text in kind.warnings(edits)]


def _value_faults(kind: RecordKind, edit: Edit) -> Iterator[Finding]:
    record, changed = edit.after, edit.changed_fields
    errors: dict[str, list[ValidationError]] = {}
    for field in changed:
        try:
            if edit.before and field.name in kind.fixed:
                raise ValidationError(FIXED)
            if type(value := getattr(record, field.attname)) is date:
                check_day(value)
        except ValidationError as error:
            errors[field.name] = [error]
    # A related record that is given has been looked up already.
    checked = {each.name for each in changed if not (each.is_relation and getattr(record, each.attname))}
    try:
        if errors:
            raise ValidationError(errors)
        record.clean_fields(exclude={each.name for each in record._meta.fields} - checked)
        record.clean()
    except ValidationError as error:
        yield from faults_from(error)


def _constraint_faults(edit: Edit) -> Iterator[Finding]:
    """Yield what the database would refuse. A file's rows must be compared with one another, so its kind does that."""
    try:
        if edit.after:
            edit.after.validate_unique()
            edit.after.validate_constraints()
    except ValidationError as error:
        yield from faults_from(error)


def faults_from(error: ValidationError) -> Iterator[Finding]:
    for name, errors in error.update_error_dict({}).items():
        field = "" if name == NON_FIELD_ERRORS else name
        yield from (Finding(Level.FAULT, text, field=field) for text in ValidationError(errors).messages)
