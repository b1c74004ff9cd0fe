"""Translating between the codes that participants and resources first had, and those that they have now.

Pins and computations use first codes, since the order of codes breaks ties in rounding. So correcting a code changes no
pin and no amount. Everything else uses present codes, so any stored JSON that holds codes must be read through this.
"""

from dataclasses import dataclass, field
from typing import Any, Self

import polars as pl

from wesm.registry.models import Alias

# The columns, and the keys of stored JSON, that hold each kind of code.
CODE_COLUMNS = {
    "resource": ("resource", "resources", "seller", "buyer", "reference", "sending", "receiving"),
    "participant": ("participant", "owner", "holder", "member", "members", "counterparty", "reserve_buyer"),
}
CODE_KIND_BY_COLUMN = {name: kind for kind, names in CODE_COLUMNS.items() for name in names}


@dataclass(frozen=True)
class Recoding:
    """A translation of codes. It is false, and costs nothing, while no code has been corrected."""

    by_kind: dict[str, dict[str, str]] = field(default_factory=dict)

    @classmethod
    def to_present(cls) -> Self:
        return cls._from_aliases(to_first=False)

    @classmethod
    def to_first(cls) -> Self:
        return cls._from_aliases(to_first=True)

    @classmethod
    def _from_aliases(cls, *, to_first: bool) -> Self:
        by_kind: dict[str, dict[str, str]] = {}
        for former, participant, resource in Alias.objects.values_list("code", "participant__code", "resource__code"):
            codes, present = by_kind.setdefault("resource" if resource else "participant", {}), resource or participant
            codes[former] = codes.setdefault(present, former if to_first else present)
        return cls(by_kind)

    def __bool__(self) -> bool:
        return bool(self.by_kind)

    def recode(self, kind: str, code: str) -> str:
        return self.by_kind.get(kind, {}).get(code, code)

    def recode_frame(self, rows: pl.DataFrame) -> pl.DataFrame:
        known = {name: codes for name in rows.columns if (codes := self.by_kind.get(CODE_KIND_BY_COLUMN.get(name, "")))}
        recoded = (pl.col(name).cast(pl.String).replace(codes).cast(rows.schema[name]) for name, codes in known.items())
        return rows.with_columns(recoded)

    def recode_json(self, value: Any, kind: str | None = None) -> Any:
        """Return stored JSON with the codes under the keys of `CODE_COLUMNS` translated. Lists of codes stay sorted."""
        if not self:
            return value
        if isinstance(value, dict):
            return {name: self.recode_json(each, CODE_KIND_BY_COLUMN.get(name)) for name, each in value.items()}
        if isinstance(value, list):
            translated = [self.recode_json(each, kind) for each in value]
            return sorted(translated) if kind else translated
        return self.recode(kind, value) if kind and isinstance(value, str) else value

    def recode_keys(self, kind: str, by_code: dict[str, Any]) -> dict[str, Any]:
        return {self.recode(kind, code): value for code, value in by_code.items()} if self else by_code

    def recode_rows(self, kind: str, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Return rows whose `recode` is of this kind, translated and in order of code."""
        if not self:
            return rows
        translated = (self.recode_json(row) | {"code": self.recode(kind, row["code"])} for row in rows)
        return sorted(translated, key=lambda row: row["code"])
