"""Finding gaps in interval data from the stored rows' starts and lengths, and listing them as ranges."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from wesm.core.calendar import Span, merged_spans, subtract_spans
from wesm.core.errors import WesmError, comma_list, list_message, pluralize
from wesm.core.rulesets import RuleSet
from wesm.marketdata.in_force import rows_within
from wesm.marketdata.models import SubmittedSeries
from wesm.registry.models import Resource
from wesm.series.reading import spans_by_key


def find_gaps(
    span: Span,
    resources: set[str],
    sources: Sequence[tuple[type[SubmittedSeries], Sequence[int]]],
    excused: Mapping[str, Sequence[Span]],
    rule_set: RuleSet,
) -> Iterator[tuple[str, Span]]:
    """Yield each resource and span, within a day, that has no value in any of the sources and is not excused."""
    present, codes = defaultdict[str, list[Span]](list), dict(Resource._base_manager.values_list("pk", "code"))
    for model, submissions in sources:
        for (number,), spans in spans_by_key(rows_within(model, span), "resource", submission__in=submissions).items():
            present[codes[number]] += spans
        if not (resources := {code for code in resources if present[code] != [span]}):
            return
    for code in resources:
        covered = [
            Span(ends[0] - rule_set.step + 1, ends[-1])
            for each in (*present[code], *excused.get(code, ()))
            if (ends := rule_set.intervals(each))
        ]
        for gap in subtract_spans(span, covered):
            if ends := rule_set.intervals(gap):
                yield code, Span(ends[0], ends[-1])


class Gaps:
    """Collects gaps, to list them all in one error."""

    def __init__(self) -> None:
        self._missing: dict[tuple[str, str], list[Span]] = defaultdict(list)

    def add(self, what: str, gaps: Iterable[tuple[str, Span]]) -> None:
        for resource, span in gaps:
            self._missing[what, resource].append(span)

    def refuse_if_any(self, outcome: str) -> None:
        by_gap: dict[tuple[Span, str], list[str]] = defaultdict(list)
        for (what, resource), spans in sorted(self._missing.items()):
            for span in merged_spans(spans):
                by_gap[span, what].append(resource)
        in_order = sorted(by_gap.items())
        lines = [f"{span.in_words()}: no {what} for {comma_list(codes)}" for (span, what), codes in in_order]
        if lines:
            raise WesmError(list_message(f"{outcome}, because of {pluralize(len(lines), 'gap')} in the data:", lines))
