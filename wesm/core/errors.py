"""Errors, and the wording of their messages."""

import logging

DISK_FULL_MESSAGES = ("No space left on device", "Disk quota exceeded", "File too large", "could not write init file")
DATABASE_FAILURES = {"OperationalError", "InterfaceError"}  # by name, since this module may not import Django


class WesmError(Exception):
    """A failure that the user can act on. Its text is shown as it is, with no traceback."""

    def __init__(self, message: str = "", *, command: str = "") -> None:
        super().__init__(message)
        self.command = command  # that fixes it; only the command line shows it


def list_message(heading: str, items: list[str], total: int | None = None, limit: int = 50) -> str:
    """Return a message of a heading over the first items of a list, with a count of those left out."""
    shown = items[:limit]
    left_out = (len(items) if total is None else total) - len(shown)
    more = [f"... and {left_out:,} more"] if left_out else []
    return "\n  ".join([heading, *shown, *more])


def pluralize(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def comma_list(items: list[str], limit: int = 8) -> str:
    """Return the first items on one line, with a count of the rest."""
    return ", ".join(items[:limit]) + (f" and {len(items) - limit:,} more" if len(items) > limit else "")


def labelled(label: str, text: str) -> str:
    """Return the text after its label, which it may have already."""
    return f"{label}: {text.removeprefix(f'{label}: ')}"


def user_message(error: Exception) -> str:
    """Return a message for the user that explains the error. An unexpected error is also logged in full."""
    if isinstance(error, WesmError):
        return str(error)
    detail = str(error).strip().partition("\n")[0]
    if any(words in str(error) for words in DISK_FULL_MESSAGES):  # each library wraps it in an error of its own
        return f"The disk is full, and no partial work was kept. Free some space, and try again. ({detail})"
    if DATABASE_FAILURES & {kind.__name__ for kind in type(error).__mro__}:
        return f"The database could not do the work, and no partial work was kept: {detail}"
    if isinstance(error, MemoryError):
        return "The machine ran out of memory, and no partial work was kept. WESM_WORKERS sets how many work at once."
    if isinstance(error, OSError):
        return f"{error.filename}: {error.strerror}" if error.filename else str(error)
    logging.getLogger(__name__).error("Unexpected failure", exc_info=error)
    logs = [each.baseFilename for each in logging.root.handlers if isinstance(each, logging.FileHandler)]
    return f"wesm failed unexpectedly: {error!r}." + (f" The details are in {logs[0]}." if logs else "")
