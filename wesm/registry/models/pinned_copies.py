"""Permanent snapshots of the editable records that a run used."""

import hashlib
import json
from functools import lru_cache
from typing import Any, Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from wesm.database.append_only import AppendOnlyModel


class PinnedCopy(AppendOnlyModel):
    """A permanent snapshot of editable records as a run saw them. Runs and days that saw the same share one."""

    digest = models.CharField(max_length=64, unique=True)
    content = models.JSONField(encoder=DjangoJSONEncoder)

    @classmethod
    def from_content(cls, content: Any) -> Self:
        return cls(digest=digest_of(content), content=content)

    def get_or_save(self) -> "PinnedCopy":
        copies = PinnedCopy.objects.defer("content")
        self.pk = copies.get_or_create(digest=self.digest, defaults={"content": self.content})[0].pk
        return self

    @classmethod
    def shared_content(cls, number: int) -> Any:
        """Return a copy's content, which the caller must not change. A grid's takes long to parse, so it is kept."""
        return _content_with_digest(cls.objects.values_list("digest", flat=True).get(pk=number))


@lru_cache(maxsize=2)
def _content_with_digest(digest: str) -> Any:
    return PinnedCopy.objects.get(digest=digest).content


def digest_of(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, cls=DjangoJSONEncoder).encode()).hexdigest()
