"""The building blocks of pages, beyond the tables, facts and prose that they share with documents."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Page as PaginatorPage
from django.core.paginator import Paginator
from django.forms import CharField, Form, HiddenInput
from django.http import HttpRequest

from wesm.changes.findings import Finding, Level, at_most, texts_of

ROWS_PER_PAGE = 300
TONES = {Level.FAULT: "bad", Level.WARNING: "warning", Level.NOTE: "plain"}


@dataclass(frozen=True)
class Page:
    title: str
    blocks: Sequence[Any]  # None is left out
    breadcrumbs: Sequence[str] = ()  # links to the pages above it
    auto_refresh: bool = False  # until the work that it shows is done


@dataclass(frozen=True)
class Button:
    text: str
    url: str
    post: dict[str, str] | None = None  # the values to send; without them it is a link
    primary: bool = False
    question: str = ""  # asked first, for what cannot be undone


@dataclass(frozen=True)
class Buttons:
    items: Sequence[Button]
    title: str = ""


@dataclass(frozen=True)
class Tabs:
    items: Sequence[tuple[str, str, bool]]  # each one's text and URL, and whether it is open

    @classmethod
    def from_titles(cls, titles: dict[str, str], query: dict[str, str]) -> "Tabs":
        """Return tabs that change the `tab` of the query, and keep the rest of it."""
        return cls([(text, "?" + urlencode(query | {"tab": tab}), tab == query["tab"]) for tab, text in titles.items()])

    @staticmethod
    def hidden_field() -> CharField:
        """Return the field with which a form of filters stays on its tab."""
        return CharField(required=False, widget=HiddenInput)


@dataclass(frozen=True)
class Notice:
    text: str
    tone: str = "warning"  # or good, bad, plain
    items: Sequence[str] = ()


@dataclass(frozen=True)
class Check:
    name: str
    done: bool
    detail: str
    url: str


@dataclass(frozen=True)
class Checklist:
    title: str
    checks: Sequence[Check]
    next_step: Button | None


@dataclass(frozen=True)
class Plot:
    title: str
    labels: Sequence[str]
    series: dict[str, list[float | None]]  # floats only place the marks
    kind: str = "bar"

    @property
    def data(self) -> dict[str, Any]:
        return {"kind": self.kind, "labels": list(self.labels), "series": self.series}


@dataclass(frozen=True)
class Progress:
    text: str
    done: int
    total: int


@dataclass(frozen=True)
class FormBlock:
    form: Form
    submit: str
    title: str = ""
    method: str = "post"
    url: str = ""
    collapsed: Collection[str] = ()  # fields that are seldom needed, which are shown on request
    preview: str = ""  # the text of a second button, which posts the form with `preview`

    @property
    def collapsed_fields(self) -> list[Any]:
        return [self.form[name] for name in self.collapsed]

    @property
    def is_expanded(self) -> bool:
        return any(each.value() or each.errors for each in self.collapsed_fields)


@dataclass(frozen=True)
class GapMap:
    days: Sequence[str]
    rows: Sequence[tuple[str, Sequence[tuple[str, str]]]]  # a resource, and each day's CSS class and tooltip


@dataclass(frozen=True)
class Pager:
    page: PaginatorPage[Any]
    query: dict[str, str] = field(default_factory=dict)

    @classmethod
    def from_request(cls, request: HttpRequest, rows: Any, size: int = ROWS_PER_PAGE) -> "Pager":
        return cls(Paginator(rows, size).get_page(request.GET.get("page")), request.GET.dict())

    @property
    def links(self) -> list[tuple[Any, str]]:
        """The page numbers and ellipses to show, each with its URL. An ellipsis and the current page have none."""
        return [(each, self._url_of(each)) for each in self.page.paginator.get_elided_page_range(self.page.number)]

    def _url_of(self, number: int | str) -> str:
        is_other_page = isinstance(number, int) and number != self.page.number
        return "?" + urlencode(self.query | {"page": number}) if is_other_page else ""


def list_notice(text: str, items: Sequence[str], tone: str = "warning") -> Notice | None:
    """Return a notice that lists the items, or None if there are none."""
    return Notice(text, tone, items) if items else None


def filter_block(form: Form, title: str = "") -> FormBlock:
    return FormBlock(form, "Show", title, method="get")


def finding_blocks(findings: Iterable[Finding], limit: int = 1000) -> list[Notice]:
    """Return a notice for each level of the findings, the gravest first. Every page shows its findings so."""
    findings = at_most(limit, findings)
    listed = ((level, texts_of(findings, level)) for level in Level)
    return [
        Notice(f"{level.capitalize()}{'s' * (len(texts) > 1)}", TONES[level], texts) for level, texts in listed if texts
    ]
