"""The record of a day's inputs: what it holds in each format, its checksum, and how an older one is read.

A pin leaves out whatever is empty. So a new kind of data, notice or registration field changes no pin until it is used,
and readers take what is absent as empty. It names each participant and resource by its first code, so that
correcting a code changes no run.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from settlement.runs.models import DayInputs
from wesm.database.named_rows import rows_as_dicts
from wesm.marketdata import models as submitted
from wesm.registry.catalogue import SETTLEMENT_PARAMETERS
from wesm.registry.models.pinned_copies import PinnedCopy, digest_of
from wesm.registry.recoding import Recoding

Pin = dict[str, Any]  # of one day: its registration's digest, parameters, submissions and notices

FORMAT = 2
# The fields that each format's checksum covers, beside the registration. A released entry never changes.
_BASE_FIELDS = ("first_interval", "last_interval", "estimate_meters", "parameters", "submissions", "notices", "history")
CHECKSUM_FIELDS = {1: (*_BASE_FIELDS, "claims", "code_version"), 2: (*_BASE_FIELDS, "claims", "format", "edition")}

SERIES: dict[str, type[submitted.SubmittedSeries]] = {
    "prices": submitted.PriceSeries,
    "meter": submitted.MeterSeries,
    "bcqs": submitted.BcqSeries,
    "snapshots": submitted.SnapshotSeries,
    "exchanges": submitted.ExchangeSeries,
    "ex-post prices": submitted.ExPostPriceSeries,
    "reserve awards": submitted.AwardSeries,
    "reserve contracts": submitted.ReserveContractSeries,
    "incidental energy": submitted.IncidentalSeries,
    "binding lines": submitted.BindingLineSeries,
}

# Any other parameter is pinned only where it has left its starting value, which therefore never changes.
ALWAYS_PINNED = (
    "rule_set",
    "mindanao_separate",
    "substitution_threshold",
    "mitigation_threshold",
    "mitigation_cap",
    "mitigation_window_hours",
    "administered_method",
    "interim_hourly_history",
    "interim_mindanao",
    "market_fee_rate",
)

# What format 1 kept as lists.
_LISTED_NOTICES = {
    "interventions": ("first", "last", "region", "kind", "island", "resources"),
    "approved prices": ("first", "last", "resource", "price"),
    "transmission rights": ("code", "sending", "receiving", "mw", "loss_percent", "holder"),
}
_LISTED_IN_CLAIMS = {
    "designations": ("first", "last", "min_mw"),
    "charges": ("participant", "resource", "charge", "amount"),
}


def checksum(inputs: DayInputs, registration_digest: str) -> str:
    fields = {name: getattr(inputs, name) for name in CHECKSUM_FIELDS[inputs.format]}
    return digest_of(fields | {"registration": registration_digest})


def checksum_matches(inputs: DayInputs) -> bool:
    return inputs.digest == checksum(inputs, digest_of(inputs.registration.content))


def without_blanks(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, "", [], {})}


@lru_cache(maxsize=16)
def stored_registration(digest: str) -> list[dict[str, Any]]:
    """Return a stored copy of the registration in the current format. Format 1 kept its empty fields."""
    return list(map(without_blanks, PinnedCopy.objects.get(digest=digest).content))


def pinned_parameters(values: Mapping[str, str]) -> dict[str, str]:
    starting = _starting_values()
    return {name: value for name, value in values.items() if name in ALWAYS_PINNED or value != starting[name]}


def all_parameters(pinned: Mapping[str, str]) -> dict[str, str]:
    return _starting_values() | dict(pinned)


def _starting_values() -> dict[str, str]:
    return {name: definition.starting_values[0].value for name, definition in SETTLEMENT_PARAMETERS.items()}


def own_pin(inputs: DayInputs) -> Pin:
    """Return the day's own pin in the current format, whichever format it was stored in."""
    stored = {name: getattr(inputs, name) for name in ("parameters", "submissions", "notices")}
    return _in_current_format(stored | {"registration": inputs.registration.digest})


def earlier_pins(inputs: DayInputs) -> dict[int, Pin]:
    """Return the pins of the earlier days that have anything on record, by day number and in the current format."""
    return {int(number): _in_current_format(pin) for number, pin in inputs.history.items() if pin}


def submissions_in(own: Mapping[str, list[int]], history: Mapping[str, Pin]) -> set[int]:
    """Return the numbers in a day's stored `submissions` and `history`."""
    days = (own, *(pin["submissions"] for pin in history.values() if pin))
    return {number for day in days for kind in day.values() for number in kind}


def earlier_pin(inputs: DayInputs, number: int) -> Pin | None:
    return _in_current_format(pin) if (pin := inputs.history.get(str(number))) else None


def _in_current_format(pin: Pin) -> Pin:
    notices = _lists_as_dicts(without_blanks(pin["notices"]), _LISTED_NOTICES)
    return pin | {"submissions": without_blanks(pin["submissions"]), "notices": notices}


def claims_as_dicts(claims: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return a day's pinned claims, or their outcomes, in the current format."""
    return [_lists_as_dicts(claim, _LISTED_IN_CLAIMS) for claim in claims]


def recoded_notices(notices: dict[str, Any], recoding: Recoding) -> dict[str, Any]:
    return {
        name: recoding.recode_keys("resource", each) if name == "fuel rates" else recoding.recode_json(each)
        for name, each in notices.items()
    }


def _lists_as_dicts(stored: Mapping[str, Any], listed: Mapping[str, tuple[str, ...]]) -> dict[str, Any]:
    return {name: rows_as_dicts(value, listed[name]) if name in listed else value for name, value in stored.items()}
