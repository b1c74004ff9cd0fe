"""The former codes of participants and resources, and the base of the records whose code can be corrected."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import Q

from wesm.registry.base import LONGEST_CODE, Coded


class Alias(models.Model):
    """A code that a participant or a resource had. Its earliest alias is its first code."""

    code = models.CharField(max_length=LONGEST_CODE)
    participant = models.ForeignKey("Participant", models.CASCADE, null=True, related_name="aliases")
    resource = models.ForeignKey("Resource", models.CASCADE, null=True, related_name="aliases")

    class Meta:
        ordering = ["pk"]
        default_permissions = ()
        verbose_name_plural = "aliases"
        constraints = [
            models.CheckConstraint(condition=Q(participant=None) ^ Q(resource=None), name="alias_is_of_one_record")
        ]

    def __str__(self) -> str:
        return self.code


class Recodable(Coded):
    """The base of records whose code can be corrected. The old code still names it, and no other record may take it."""

    aliases: Any

    class Meta(Coded.Meta):
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        with transaction.atomic(savepoint=False):
            if (former := self.stored_code()) != self.code:
                self.aliases.get_or_create(code=former)
            super().save(*args, **kwargs)

    @classmethod
    def former_codes(cls) -> dict[str, str]:
        kind = str(cls._meta.model_name)
        aliases = Alias.objects.filter(**{f"{kind}__isnull": False}).values_list("code", f"{kind}__code")
        return {former.upper(): present for former, present in aliases}

    def stored_code(self) -> str:
        stored = type(self)._default_manager.filter(pk=self.pk).values_list("code", flat=True)
        return (stored.first() if self.pk else None) or self.code

    def validate_constraints(self, exclude: Any = None) -> None:
        super().validate_constraints(exclude)
        records: Any = type(self)._default_manager
        others = records.filter(aliases__code__iexact=self.code).exclude(pk=self.pk)
        if "code" not in (exclude or ()) and (other := others.first()):
            raise ValidationError({"code": f"{self.code} is a former code of {other}, and still names it."})
