"""The routes that monitors and proxies call, and the status page."""

app_name = "monitoring"
urlpatterns = []
