"""The building blocks of pages, beyond the tables, facts and prose that they share with documents."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Page as PaginatorPage
from django.core.paginator import Paginator
from django.forms import CharField, Form, HiddenInput
from django.http import HttpRequest

ROWS_PER_PAGE = 300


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
