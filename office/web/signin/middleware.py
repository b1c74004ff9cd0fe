"""What holds for every request: the rule for a second factor, the end of idle sessions, and no caching."""

import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY, logout
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponseBase
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin

from office.signin.second_factor import SessionState, session_state

Handler = Callable[[HttpRequest], HttpResponseBase]

SET_UP_ROUTES = {"account_login", "admin:login", "admin:logout", "account_reauthenticate", "mfa_activate_totp"}
POLLING_HEADER = "X-Polling"  # office.js sends it when a page refreshes itself
EXTENDED_AT = "extended_at"
EXTENSIONS_PER_IDLE_TIME = 30


class SecondFactorMiddleware(MiddlewareMixin):
    """Until a session has met the rule, every page and route but those for setting up sees a stranger."""

    def process_view(self, request: Any, *view: Any) -> None:
        if not request.user.is_authenticated:
            return
        state = session_state(request)
        if state is SessionState.CODE_NOT_GIVEN:
            logout(request)
        elif state is SessionState.MUST_SET_UP and request.resolver_match.view_name not in SET_UP_ROUTES:
            request.user = AnonymousUser()


def extend_active_sessions(get_response: Handler) -> Handler:
    """Django ends a session `SESSION_COOKIE_AGE` after it was saved. So save it on use, but not on every request."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if SESSION_KEY in request.session and POLLING_HEADER not in request.headers:
            now, step = time.time(), settings.SESSION_COOKIE_AGE / EXTENSIONS_PER_IDLE_TIME
            if now - request.session.get(EXTENDED_AT, 0) >= step:
                request.session[EXTENDED_AT] = now
        return get_response(request)

    return middleware


def no_store(get_response: Handler) -> Handler:
    """Keep every answer out of caches. Static files are sent before this is reached."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        add_never_cache_headers(response := get_response(request))
        return response

    return middleware
