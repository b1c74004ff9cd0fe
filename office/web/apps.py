from django.apps import AppConfig
from django.contrib.admin import apps


class WebConfig(AppConfig):
    name = "office.web"


class OfficeAdminConfig(apps.AdminConfig):
    default = False
    default_site = "office.web.site.OfficeSite"
    pages_wanted = True  # a command that shows none starts half a second sooner without them

    def ready(self) -> None:
        if self.pages_wanted:
            super().ready()
