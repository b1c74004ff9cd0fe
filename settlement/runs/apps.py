from django.apps import AppConfig


class RunsConfig(AppConfig):
    name = "settlement.runs"
    verbose_name = "Settlement"
