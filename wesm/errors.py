class WesmError(Exception):
    """A failure that the user can act on. Its text is shown as it stands, with no traceback."""


def listing(heading: str, items: list[str], total: int | None = None, most: int = 50) -> str:
    """A heading over the first items of a list, with a count of those left out."""
    shown = items[:most]
    left_out = (len(items) if total is None else total) - len(shown)
    more = [f"... and {left_out:,} more"] if left_out else []
    return "\n  ".join([heading, *shown, *more])


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def named(items: list[str], most: int = 8) -> str:
    """The first items on one line, with a count of the rest."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
