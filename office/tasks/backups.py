"""The queued function that makes a backup on the timetable."""

from office.workflows.backups import make_due_backup


def back_up_if_due(_run: int, _unit: int) -> None:
    make_due_backup()
