from django.apps import AppConfig
from django.contrib.admin import apps


class WebConfig(AppConfig):
    name = "wesm.web"


class OfficeAdminConfig(apps.AdminConfig):
    default = False
    default_site = "wesm.web.site.OfficeSite"
