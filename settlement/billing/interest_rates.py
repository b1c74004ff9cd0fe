"""The dated rates of default interest."""

from fractions import Fraction

from settlement.rules.receivables import InterestRate
from wesm.registry.parameters import DatedParameters


def default_interest_rates() -> list[InterestRate]:
    parameters = DatedParameters(["default_interest_percent", "interest_year_days"])
    values = {day: list(parameters.on(day).values()) for day in parameters.changes()}
    return [InterestRate(day, Fraction(percent), int(year)) for day, (percent, year) in values.items()]
