"""Detecting a form that is posted twice, as from a double click. The admin's log keeps a digest of each post."""

import hashlib
import json
from typing import Any

from django.contrib import messages
from django.contrib.admin.models import LogEntry
from django.http import HttpRequest, HttpResponse
from unfold.admin import ModelAdmin

from wesm.changes.versions import VERSION_FIELD

FORM_TOKEN_FIELD = "_opening"  # a hidden field that differs each time that an add form is opened
POSTS_REMEMBERED = 200  # of each user, so that the search does not grow with the years
IGNORED_FIELDS = ("csrfmiddlewaretoken", "_save", "_continue", "_addanother")


def post_digest(request: HttpRequest) -> str:
    """Return a digest that two posts share only if one repeats the other."""
    content: list[Any] = sorted(each for each in request.POST.lists() if each[0] not in IGNORED_FIELDS)
    digest = hashlib.sha256(json.dumps([request.path, content]).encode())
    for name in sorted(request.FILES):
        file: Any = request.FILES[name]
        for chunk in file.chunks():
            digest.update(chunk)
        file.seek(0)
    return digest.hexdigest()


def response_to_duplicate(admin: ModelAdmin, request: HttpRequest, *, adding: bool) -> HttpResponse | None:
    """Return the response that the same post has had already, or None. The caller must hold the commit lock."""
    if not (adding or request.POST.get(VERSION_FIELD)):  # with no version, the same values may be a change back
        return None
    recent = LogEntry.objects.filter(user_id=str(request.user.pk)).order_by("-pk").values("pk")[:POSTS_REMEMBERED]
    entry = LogEntry.objects.filter(pk__in=recent, change_message__contains=post_digest(request)).order_by("pk").last()
    record = entry and admin.get_object(request, entry.object_id)
    if record is None:
        return None
    messages.info(request, "The form arrived twice, and was stored once.")
    return (admin.response_add if adding else admin.response_change)(request, record)
