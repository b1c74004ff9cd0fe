"""The API's part of Django's settings. Every command imports it, so it names classes and imports none."""

from typing import Any

REST_FRAMEWORK: dict[str, Any] = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "office.api.authentication.HashedTokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser", "rest_framework.parsers.FormParser"],
    "DEFAULT_FILTER_BACKENDS": [
        "django_filters.rest_framework.DjangoFilterBackend",
        "office.api.filters.Search",
    ],
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "office.api.errors.error_response",
    "UNICODE_JSON": False,  # an error may quote input that UTF-8 cannot hold
}

SPECTACULAR_SETTINGS: dict[str, Any] = {
    "TITLE": "wesm",
    "DESCRIPTION": (
        "Dispatch and settlement for the Philippine Wholesale Electricity Spot Market.\n\n"
        "Get a token from `POST /api/v1/token`, and send it as `Authorization: Token KEY`. "
        "Amounts are decimal strings, and a positive one is paid to the participant."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "PREPROCESSING_HOOKS": ["office.api.routing.without_trailing_slashes"],
    "POSTPROCESSING_HOOKS": [],  # choices stay with their fields, as many unrelated ones share a name
    "COMPONENT_SPLIT_REQUEST": True,
    "SORT_OPERATION_PARAMETERS": False,
    "SERVE_PERMISSIONS": ["rest_framework.permissions.IsAuthenticated"],
    "SERVE_INCLUDE_SCHEMA": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "docExpansion": "none", "validatorUrl": None},
}
