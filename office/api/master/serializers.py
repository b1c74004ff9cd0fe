"""Serializers for master data, with the same model validation as forms and files."""

from copy import copy
from typing import Any

from django.db.models import DateField, Model, TextField
from rest_framework import serializers

from office.api.fields import CodeField, DayField, MultilineField, WhyField, string_list
from wesm.registry.base import Coded


class RecordSerializer(serializers.ModelSerializer):
    # Fields that stored data knows the record by.
    readonly_after_add: tuple[str, ...] = ()

    serializer_field_mapping = {
        **serializers.ModelSerializer.serializer_field_mapping,
        DateField: DayField,
        TextField: MultilineField,
    }

    why = WhyField()
    warnings = serializers.SerializerMethodField(help_text="In the answer to a change: what you should know of it.")

    def get_warnings(self, record: Model) -> list[str]:
        return []  # the view adds them, since only it sees the whole change

    def build_relational_field(self, field_name: str, relation_info: Any) -> Any:
        _, options = super().build_relational_field(field_name, relation_info)
        if issubclass(relation_info.related_model, Coded):
            return CodeField, options
        return serializers.SlugRelatedField, options | {"slug_field": "number"}  # a statement

    def get_uniqueness_extra_kwargs(self, *args: Any) -> Any:
        return {}, {}  # the model checks its own constraints, in its own words

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        model: Any = self.Meta.model
        self.record = copy(self.instance) or model()  # this is what is saved, since cleaning normalises values
        for name, value in attrs.items():
            if self.instance and name in self.readonly_after_add and value != getattr(self.instance, name):
                raise serializers.ValidationError({name: "This cannot change once the record is added."})
            if name != "why":
                setattr(self.record, name, value)
        self.record.full_clean()
        return attrs


def serializer_for(model: type[Model], fixed: tuple[str, ...]) -> Any:
    names = [field.name for field in model._meta.fields if not (field.primary_key and issubclass(model, Coded))]
    meta = type("Meta", (), {"model": model, "fields": [*names, "why", "warnings"], "validators": []})
    return type(f"{model.__name__}Serializer", (RecordSerializer,), {"Meta": meta, "readonly_after_add": fixed})


class WhySerializer(serializers.Serializer):
    why = WhyField()


class NewCodeSerializer(WhySerializer):
    code = serializers.CharField()


class ChangeSerializer(serializers.Serializer):
    when = serializers.DateTimeField()
    what = serializers.CharField()
    who = serializers.CharField()
    why = serializers.CharField()
    file = serializers.CharField()
    changes = serializers.ListField(
        source="fields", child=string_list(), help_text="Each field's name, and its values before and after."
    )
