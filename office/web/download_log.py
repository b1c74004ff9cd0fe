"""The one place where downloads are logged, from the pages, the admin and the API alike."""

from email.message import Message

from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from office.web.signin.middleware import Handler
from office.workflows.download_log import record_download

TABLE_ROUTE = "api:tables-detail"  # the API's form of an export, which is JSON and no file


def log_downloads(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        if response.status_code == 200 and request.method != "HEAD" and (name := _downloaded_name(request, response)):
            address = request.META.get("REMOTE_ADDR") or None
            record_download(request.user.get_username(), name, request.get_full_path(), address, timezone.now())
        return response

    return middleware


def _downloaded_name(request: HttpRequest, response: HttpResponseBase) -> str:
    if (route := request.resolver_match) and route.view_name == TABLE_ROUTE:
        return f"table {route.kwargs['table']}"
    headers = Message()
    headers["Content-Disposition"] = response.get("Content-Disposition", "")
    return (headers.get_filename() or "file") if headers.get_content_disposition() == "attachment" else ""
