from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

admin.autodiscover()  # here and not at start-up, which it would slow by half a second for commands that show no page

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("", include("office.web.monitoring_urls")),
    path("api/v1/", include("office.api.urls")),
    path("office/", include("office.web.urls")),
    path("", include("office.web.signin.urls")),
    path("admin/", admin.site.urls),
]
