from django.apps import AppConfig


class MarketDataConfig(AppConfig):
    name = "wesm.marketdata"
    verbose_name = "Market data"
