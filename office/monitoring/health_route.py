"""`/health`, which is answered in front of Django.

Django's middleware would wait for a database that is down, and would refuse a monitor that asks by address and not by
the site's name.
"""

from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from office.monitoring.health import DatabaseHealth

PATHS = ("/health", "/health/")


def with_health_route(site: WSGIApplication) -> WSGIApplication:
    database = DatabaseHealth()

    def application(environment: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environment["PATH_INFO"] not in PATHS:
            return site(environment, start_response)
        status = "200 OK" if database.is_answering() else "503 Service Unavailable"
        start_response(status, [("Cache-Control", "no-store"), ("Content-Length", "0")])
        return []

    return application
