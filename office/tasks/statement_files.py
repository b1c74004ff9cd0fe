"""The queued function that makes a few statements' files."""

from office.workflows.statement_files import make_next_statement_files


def make_next_files(_run: int, _unit: int) -> None:
    make_next_statement_files()


make_some = make_next_files  # as release 0.2.0 queued it
