"""Serializer fields for codes, days, spans, run numbers and reasons, and frames as JSON rows."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from typing import Any

import polars as pl
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from settlement.billing.models.statements import statement_number
from wesm.admin.forms import normalize_newlines
from wesm.changes.findings import Finding, Level
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.database.days import check_day
from wesm.importing.reading.options import OPTIONS


@extend_schema_field(str)
class CodeField(serializers.SlugRelatedField):
    """A related record by its code, in any case."""

    default_error_messages = {"does_not_exist": 'Nothing has the code "{value}".'}

    def __init__(self, **options: Any) -> None:
        super().__init__("code", **options)

    def to_internal_value(self, data: Any) -> Any:
        code = serializers.CharField().run_validation(data)
        records: Any = self.get_queryset()
        record = records.filter(code__iexact=records.model.present_code(code)).first()
        return record or self.fail("does_not_exist", value=code)


@extend_schema_field(str)
class SpanField(serializers.Field):
    def __init__(self, **options: Any) -> None:
        options.setdefault("help_text", "`2026-06`, `2026-06-25`, `2026-06-25T00:05`, or `FIRST..LAST`.")
        super().__init__(**options)

    def to_internal_value(self, data: Any) -> Span:
        try:
            return Span.parse(serializers.CharField().run_validation(data))
        except WesmError as error:
            raise serializers.ValidationError(str(error)) from error

    def to_representation(self, value: Span) -> str:
        return str(value)


class DayField(serializers.DateField):
    """A day in a year that can be meant, or the day that the record has already."""

    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        check_day(day, stored=getattr(self.parent.instance, str(self.source), None))
        return day


class MultilineField(serializers.CharField):
    """Text that may have several lines."""

    def to_internal_value(self, data: Any) -> str:
        return normalize_newlines(super().to_internal_value(data))


class NumberField(serializers.IntegerField):
    """The number of a run."""

    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=2**31 - 1, **options)


def plain_statement_number(value: Any) -> Any:
    """Return the number in a printed name such as `S-000017`. Any other value is left for its field to judge."""
    number = statement_number(value.strip()) if isinstance(value, str) else None
    return value if number is None else number


class StatementNumberField(NumberField):
    """The number of a statement, plain or as printed."""

    def to_internal_value(self, data: Any) -> int:
        return super().to_internal_value(plain_statement_number(data))


class StatementField(serializers.SlugRelatedField):
    """A statement by its number, plain or as printed."""

    def __init__(self, **options: Any) -> None:
        super().__init__("number", **options)

    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(plain_statement_number(data))


class WhyField(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        defaults: dict[str, Any] = {"default": "", "allow_blank": True, "max_length": 500, "write_only": True}
        super().__init__(**defaults | options, help_text="Kept in the history.")


class ReadingOptionsSerializer(serializers.Serializer):
    # It ends with the options for reading a file. A docstring here would describe every subclass in the schema.
    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {
            name: serializers.ChoiceField(list(option.choices), required=False, allow_blank=True, help_text=option.help)
            for name, option in OPTIONS.items()
        }


def string_list(help_text: str | None = None) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), help_text=help_text)


def object_list(help_text: str | None = None) -> serializers.ListField:
    return serializers.ListField(child=serializers.DictField(), help_text=help_text)


def optional_text(help_text: str = "", max_length: int | None = 100) -> serializers.CharField:
    return serializers.CharField(default="", allow_blank=True, max_length=max_length, help_text=help_text)


def json_rows(frame: pl.DataFrame) -> list[dict[str, Any]]:
    """Return a frame's rows as dicts, with decimals as strings, since JSON's numbers would round them."""
    return frame.with_columns(pl.selectors.decimal().cast(pl.String)).to_dicts()


class FindingSerializer(serializers.Serializer):
    """What a check found. Every route gives its findings so."""

    level = serializers.ChoiceField([str(each) for each in Level])
    text = serializers.CharField()
    file = serializers.CharField()
    line = serializers.IntegerField(help_text="0 for none.")
    field = serializers.CharField()
    record = serializers.CharField()


def findings_json(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    return [asdict(each) for each in findings]


@extend_schema_field(FindingSerializer(many=True))
class FindingsField(serializers.SerializerMethodField):
    """The findings that the serializer's `get_findings` returns."""

    def to_representation(self, value: Any) -> list[dict[str, Any]]:
        return findings_json(super().to_representation(value))
