from tests.office.api.conftest import analyst, caller, clerk  # noqa: F401
