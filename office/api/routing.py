"""Routes that work with and without a trailing slash."""

from typing import Any

from rest_framework.routers import DefaultRouter


class Router(DefaultRouter):
    include_format_suffixes = False
    # A record's own route comes after its actions, because a code may hold a slash.
    routes = sorted(DefaultRouter.routes, key=lambda route: route.name == "{basename}-detail")

    def __init__(self) -> None:
        super().__init__()
        self.trailing_slash = "/?"


def without_trailing_slashes(endpoints: list[tuple[Any, ...]]) -> list[tuple[Any, ...]]:
    """Return the endpoints with no trailing slash, so that the schema lists each route once."""
    return [(path.rstrip("/"), *rest) for path, *rest in endpoints]
