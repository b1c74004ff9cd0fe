from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("api/v1/", include("wesm.api.urls")),
    path("office/", include("wesm.web.urls")),
    path("admin/", admin.site.urls),
]
