"""Serializers for master data, which only read and write values. The record's kind checks them."""

from typing import Any

from django.db.models import DateField, Model, TextField
from rest_framework import serializers

from office.api.fields import CodeField, DayField, FindingsField, MultilineField, StatementField, WhyField, string_list
from settlement.billing.models import Statement
from wesm.changes.findings import Finding
from wesm.registry.base import Coded


class RecordSerializer(serializers.ModelSerializer):
    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        DateField: DayField,
        TextField: MultilineField,
    }

    why = WhyField()
    findings = FindingsField(help_text="In the answer to a change: what you should know of it.")
    warnings = serializers.SerializerMethodField(help_text="The same, as text.")

    def get_findings(self, record: Model) -> list[Finding]:
        return []  # the view adds them, since only it sees the whole change

    def get_warnings(self, record: Model) -> list[str]:
        return []

    def build_relational_field(self, field_name: str, relation_info: Any) -> Any:
        by_id, options = super().build_relational_field(field_name, relation_info)
        if issubclass(relation_info.related_model, Coded):
            return CodeField, options
        return StatementField if relation_info.related_model is Statement else by_id, options

    def get_uniqueness_extra_kwargs(self, *args: Any) -> Any:
        return {}, {}  # the model checks its own constraints, in its own words


def serializer_for(model: type[Model]) -> Any:
    names = [field.name for field in model._meta.fields if not (field.primary_key and issubclass(model, Coded))]
    meta = type("Meta", (), {"model": model, "fields": [*names, "why", "findings", "warnings"], "validators": []})
    return type(f"{model.__name__}Serializer", (RecordSerializer,), {"Meta": meta})


class WhySerializer(serializers.Serializer):
    why = WhyField()


class NewCodeSerializer(WhySerializer):
    code = serializers.CharField()


class HistoryQuerySerializer(serializers.Serializer):
    related = serializers.BooleanField(default=False, help_text="Add the changes of its parts and dated terms.")


class ChangeSerializer(serializers.Serializer):
    when = serializers.DateTimeField()
    what = serializers.CharField()
    who = serializers.CharField()
    why = serializers.CharField()
    file = serializers.CharField()
    changes = serializers.ListField(
        source="fields", child=string_list(), help_text="Each field's name, and its values before and after."
    )
