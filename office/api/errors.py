"""Turning exceptions into JSON error responses, with `detail` or with the causes by field."""

from collections import defaultdict
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.db import DataError, IntegrityError
from rest_framework import status
from rest_framework.exceptions import APIException, ParseError, ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from wesm.changes.editing import Locked
from wesm.changes.findings import Refused
from wesm.changes.versions import StaleVersion
from wesm.core.errors import WesmError


class Conflict(APIException):
    status_code = status.HTTP_409_CONFLICT
    default_detail = "That conflicts with another record. Read it again, and retry."


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    match error:
        case StaleVersion():
            return Response({"detail": str(error), "moved": error.lines}, status.HTTP_412_PRECONDITION_FAILED)
        case Locked():
            error = Conflict(str(error))
        case Refused() if context["request"].method != "DELETE" and not any(each.file for each in error.faults):
            by_field = defaultdict(list)
            for fault in error.faults:
                by_field[fault.field or "non_field_errors"].append(str(fault))
            error = ValidationError(by_field)
        case WesmError():
            error = ParseError(str(error))
        case IntegrityError():  # validation passed, and then another request got in first
            error = Conflict()
        case DataError() | OverflowError():
            error = ParseError("A date, a number or a text is beyond what can be stored.")
        case SuspiciousOperation() | RecursionError():
            error = ParseError("The request is too large, or is malformed.")
    return exception_handler(error, context)
