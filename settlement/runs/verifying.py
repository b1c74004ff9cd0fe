"""Recomputing a finished run from its pinned inputs, and comparing every stored number."""

from collections.abc import Iterator, Sequence

import polars as pl
from tqdm import tqdm

from settlement.runs import results
from settlement.runs.computing import read_and_compute
from settlement.runs.items import claims_of, item_sums, item_totals
from settlement.runs.models import DayInputs, DayTotal, Run
from settlement.runs.pin_format import SERIES, checksum_matches, earlier_pins
from settlement.runs.record_ids import codes_by_id
from settlement.runs.storing import OUTCOME_FIELDS, POOL_CONTRIBUTIONS, day_totals
from settlement.runs.tables import frames_to_store
from wesm.core.calendar import PER_DAY, Span, interval_label
from wesm.core.errors import WesmError, list_message, pluralize
from wesm.core.units import Unit
from wesm.marketdata.checksums import altered_originals, altered_series
from wesm.registry.models import Participant, Resource

MAX_SHOWN = 5  # for each day and column


def verify(run: Run, span: Span) -> int:
    """Recompute the run over the span, and return how many lines were checked. Raise on any difference."""
    days = results.days_of(run, span)
    progress = tqdm(days, "Verifying", unit="day", disable=None, leave=False)
    differences = [difference for day in progress for difference in _differences(day)]
    altered = altered_originals(results.submissions_used(run, span))
    differences += [f"the file of {each} is not as it was loaded" for each in altered]
    if differences:
        raise WesmError(list_message(f"{run} does not agree with its inputs.", list(dict.fromkeys(differences))))
    return sum(len(day.rule_set.intervals(day.span)) * len(day.registration.content) for day in days)


def _altered_inputs(inputs: DayInputs) -> Iterator[str]:
    if not checksum_matches(inputs):
        yield f"the record of the inputs of {inputs.span} has been altered"
    days = {inputs.first_interval // PER_DAY: inputs.submissions}
    days |= {number: pin["submissions"] for number, pin in earlier_pins(inputs).items()}
    for number, submissions in days.items():
        day = Span.of_day_number(number)
        for name, numbers in submissions.items():
            for each in altered_series(SERIES[name], day, numbers):
                yield f"the {name} of {day} from submission {each} have been altered"


def _differences(inputs: DayInputs) -> Iterator[str]:
    day = read_and_compute(inputs)
    yield from _altered_inputs(inputs)
    not_kept = () if inputs.settled.keeps_quality else ("method", "estimated_energy")
    for model, fresh in frames_to_store(day).items():
        units = {name: field.unit for name, field in model.series_fields().items() if name not in not_kept}
        yield from _compare(results.stored_rows(model, inputs, inputs.span), fresh, ["interval", *model.labels], units)

    # The wording of warnings is no part of an edition.
    outcome = {name: getattr(inputs.settled, name) for name in OUTCOME_FIELDS if name != "warnings"}
    outcome["claims"] = claims_of([inputs], inputs.span)
    for name, stored in outcome.items():
        if stored != getattr(day, name):
            yield f"the {name.replace('_', ' ')} of {inputs.span} are not as stored"
    kept_sums = sorted(row[1:] for row in item_sums([inputs], inputs.span, None))
    if kept_sums != sorted(item_totals(day.tables["items"]).rows()):
        yield f"the totals of the itemised charges of {inputs.span} are not as stored"
    summed = [name for name in (*results.TOTAL_FIELDS, *POOL_CONTRIBUTIONS) if name not in not_kept]
    fresh = day_totals(day.lines).select("resource", "participant", *summed)
    resources, owners = codes_by_id(Resource), codes_by_id(Participant)
    totals = DayTotal.objects.filter(day=inputs.pk).values_list("resource", "participant", *summed)
    rows = [(resources[resource], owners[owner], *values) for resource, owner, *values in totals]
    kept = pl.DataFrame(rows, fresh.schema, orient="row")
    for difference in _compare(kept, fresh, ["resource", "participant"], dict.fromkeys(summed)):
        yield f"the total of {inputs.span} for {difference}"


def _compare(
    kept: pl.DataFrame, fresh: pl.DataFrame, key: Sequence[str], units: dict[str, Unit | None]
) -> Iterator[str]:
    fresh = fresh.select(kept.columns).cast(kept.schema)
    both = kept.with_columns(kept=True).join(fresh.with_columns(fresh=True), on=key, how="full", coalesce=True)

    def row_label(row: dict) -> str:
        return " ".join(interval_label(row[name]) if name == "interval" else row[name] for name in key)

    if repeats := both.height - both.n_unique(key):
        yield f"{pluralize(repeats, 'row')} stored twice"
    for side, complaint in {"kept": "is not stored", "fresh": "is stored, but should not be"}.items():
        for row in both.filter(pl.col(side).is_null()).sort(key).head(MAX_SHOWN).iter_rows(named=True):
            yield f"{row_label(row)} {complaint}"
    for name, unit in units.items():
        differing = both.filter("kept", "fresh", pl.col(name).ne_missing(pl.col(f"{name}_right")))
        for row in differing.sort(key).head(MAX_SHOWN).iter_rows(named=True):
            was, now = (unit.show(v) if unit and v is not None else v for v in (row[name], row[f"{name}_right"]))
            yield f"{row_label(row)}: {name} is stored as {was}, but comes out as {now}"
