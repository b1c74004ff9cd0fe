"""The routes that monitors and proxies call, and the status page. `serve` answers `/health` itself."""

from django.urls import path, re_path

from office.web.monitoring_views import MetricsView, SignInCheckView
from office.web.pages.status import status_page

app_name = "monitoring"
urlpatterns = [
    path("office/status/", status_page, name="status"),
    re_path("^metrics/?$", MetricsView.as_view(), name="metrics"),
    path("signed-in", SignInCheckView.as_view(), name="signed-in"),
]
