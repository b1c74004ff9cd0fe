"""The market's fixed vocabulary, shared by the stored data and the formulas."""

from enum import StrEnum


class Region(StrEnum):
    LUZON = "LUZON"
    VISAYAS = "VISAYAS"
    MINDANAO = "MINDANAO"


class Kind(StrEnum):
    GENERATOR = "generator"
    CUSTOMER = "customer"
    STORAGE = "storage"


class Scheduling(StrEnum):
    """A generator's scheduling class. The last three are self-scheduled, and are curtailed in this order (§4.7)."""

    SCHEDULED = "scheduled"
    NON_SCHEDULED = "non-scheduled"
    PRIORITY = "priority"
    MUST_DISPATCH = "must-dispatch"


RESERVE_PRODUCTS = ("regulation-up", "regulation-down", "contingency", "dispatchable")


class Flag(StrEnum):
    """How a final price came about. Stored by position, so a new flag goes last."""

    MODEL = "OK"
    SUBSTITUTED = "PSM"
    CAPPED = "SEC"
    ADMINISTERED = "AP"


class Quality(StrEnum):
    ACTUAL = "actual"
    ESTIMATED = "estimated"


class Method(StrEnum):
    """How a meter value was estimated. An actual one has none. Stored by position, so a new method goes last."""

    OTHER = "other"
    CHECK_METER = "check-meter"
    INTERPOLATION = "interpolation"
    SNAPSHOT = "snapshot"
    LIKE_DAY = "like-day"
    SCHEDULE = "schedule"


class Ground(StrEnum):
    """Why additional compensation is claimed (§8.3.1)."""

    INTERVENTION = "intervention"
    MUST_RUN = "must-run"
    CONSTRAINED_ON = "constrained-on"
    MITIGATION = "mitigation"


class PriceBasis(StrEnum):
    """The formula that gave a price. Stored by position, so a new one goes last."""

    GIVEN = "as given"
    UNCONSTRAINED = "unconstrained"
    CAP = "cap"  # in edition 1
    UNIFORM = "uniform"
    HISTORY = "earlier weeks"
    PEERS = "other generators"
    FUEL = "fuel rates"
    APPROVED = "approved"
    AREA = "area"
    SPOT_SHARE = "spot share"


class MeterCheck(StrEnum):
    MISSING = "missing"
    OVER_CAPACITY = "over-capacity"
    SPIKE = "spike"
    STUCK = "stuck"
    CHECK_METER = "check-meter"
    SNAPSHOT = "snapshot"


def enum_choices(terms: type[StrEnum]) -> list[tuple[str, str]]:
    """Return Django field choices for an enum, each term shown as files spell it."""
    return [(term.value, term.value) for term in terms]
