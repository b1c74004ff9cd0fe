from typing import Any

from django.apps import AppConfig
from django.contrib import admin
from django.contrib.admin import apps
from django.contrib.admin.checks import check_admin_app, check_dependencies
from django.core import checks


class WebConfig(AppConfig):
    name = "office.web"


class OfficeAdminConfig(apps.SimpleAdminConfig):
    """The admin, whose modules are imported with the URLs or for the system checks."""

    default = False
    default_site = "office.web.site.OfficeSite"

    def ready(self) -> None:
        checks.register(_check_admin, checks.Tags.admin)


def _check_admin(app_configs: Any, **kwargs: Any) -> list[checks.CheckMessage]:
    """Run Django's checks of the admin. On their own they may run before the URLs are loaded, and find it empty."""
    admin.autodiscover()
    return [*check_dependencies(), *check_admin_app(app_configs)]
