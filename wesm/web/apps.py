from django.contrib.admin import apps


class OfficeAdminConfig(apps.AdminConfig):
    default = False
    default_site = "wesm.web.site.OfficeSite"
