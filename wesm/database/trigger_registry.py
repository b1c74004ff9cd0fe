"""pgtrigger's registry, without the search for duplicate names that would take a fifth of every command's start."""

from pgtrigger import registry


def skip_duplicate_checks() -> None:
    """Call this before any model is imported. It goes through all triggers for each one, so a test does it instead."""
    for name, nothing in (("by_db_table", {}), ("pg_function_names", frozenset[str]())):
        setattr(registry._Registry, name, nothing)  # noqa: SLF001
