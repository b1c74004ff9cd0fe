"""Template filters for the admin's pages."""

from typing import Any

from django import template

from office.workflows.loading import LOADER
from wesm.registry.models import Registration, Resource

register = template.Library()


@register.filter
def exported_as(options: Any) -> str:
    """Return the label of the model whose file exports these records, or an empty string if there is none."""
    model = Registration if options.model is Resource else options.model
    return str(model._meta.label_lower) if any(getattr(kind, "model", None) is model for kind in LOADER.kinds) else ""
