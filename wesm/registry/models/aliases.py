"""The former codes of participants and resources, and the base of the records whose code can be corrected."""

from typing import Any, ClassVar, Self

import pgtrigger
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.db.models import Q
from django.db.models.functions import Upper

from wesm.registry.base import MAX_CODE_LENGTH, Coded


class Alias(models.Model):
    """A code that a participant or a resource had. Its earliest alias is its first code."""

    code = models.CharField(max_length=MAX_CODE_LENGTH)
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


REAL = Q(id__gt=0)


class RealRecordManager(models.Manager):
    def get_queryset(self) -> Any:
        return super().get_queryset().filter(REAL)


class Recodable(Coded):
    """The base of records whose code can be corrected. The old code still names it, and no other record may take it.

    A record with a negative id is hypothetical: only a what-if's files gave it, and it stays as the key of that run's
    lines. It has no history, `objects` leaves it out, and its code is free to be registered.
    """

    aliases: Any

    objects: ClassVar[models.Manager[Self]] = RealRecordManager()
    with_hypothetical: ClassVar[models.Manager[Self]] = models.Manager()

    class Meta(Coded.Meta):
        abstract = True
        constraints = [
            models.UniqueConstraint(
                Upper("code"),
                condition=REAL,
                name="%(class)s_code_is_unique",
                violation_error_message="This code is already taken.",
            )
        ]

    def save(self, *args: Any, **kwargs: Any) -> None:
        with transaction.atomic(savepoint=False):
            if (former := self.stored_code()) != self.code:
                self.aliases.get_or_create(code=former)
                self._recode_hypothetical(former)
            super().save(*args, **kwargs)

    def _recode_hypothetical(self, former: str) -> None:
        """Recode a hypothetical record of the same code, since the alias will translate its what-if's pins too."""
        if (same_code := type(self).with_hypothetical.exclude(REAL).filter(code=former)).exists():
            with pgtrigger.ignore(f"{self._meta.label}:changed_update"):
                same_code.update(code=self.code)

    @classmethod
    def create_hypothetical(cls, codes: dict[int, str]) -> None:
        """Store a hypothetical record for each code that has no record, by the id that it had before a rollback."""
        records: Any = cls.with_hypothetical
        known = set(records.filter(code__in=codes.values()).values_list("code", flat=True))
        if new := [records.model(pk=-number, code=code) for number, code in codes.items() if code not in known]:
            with pgtrigger.ignore(f"{cls._meta.label}:added_insert"):
                records.bulk_create(new)

    @classmethod
    def former_codes(cls) -> dict[str, str]:
        kind = str(cls._meta.model_name)
        aliases = Alias.objects.filter(**{f"{kind}__isnull": False}).values_list("code", f"{kind}__code")
        return {former.upper(): present for former, present in aliases}

    def stored_code(self) -> str:
        stored = type(self)._default_manager.filter(pk=self.pk).values_list("code", flat=True)
        return (stored.first() if self.pk else None) or self.code

    def validate_constraints(self, exclude: Any = None) -> None:
        super().validate_constraints({*(exclude or ())} - {"id"})  # or the code's constraint would be skipped
        records: Any = type(self)._default_manager
        others = records.filter(aliases__code__iexact=self.code).exclude(pk=self.pk)
        if "code" not in (exclude or ()) and (other := others.first()):
            raise ValidationError({"code": f"{self.code} is a former code of {other}, and still names it."})
