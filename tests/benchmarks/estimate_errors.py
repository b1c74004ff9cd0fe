"""Hides stretches of the demo's readings, and prints each method's error. It is run in `wesm shell`."""

import random
from collections import Counter

from office.demo.market import SPAN
from settlement.billing.business_days import Calendar
from settlement.metering.day_values import DayTerms, ValueReader
from settlement.metering.estimating import Estimator
from wesm.core.calendar import PER_DAY, Span
from wesm.core.terms import Method
from wesm.registry.models import Resource

STRETCHES, LENGTHS = 200, (3, 12, 72)


def main():
    draw, calendar, terms = random.Random(1), Calendar(), DayTerms()
    for length in LENGTHS:
        errors, sizes, counts = Counter(), Counter(), Counter()
        for _ in range(STRETCHES):
            day = draw.choice(SPAN.by_day())
            resource, first = (
                draw.choice(terms.resources_on(day.first_day)),
                day.first + draw.randint(0, PER_DAY - length),
            )
            intervals = range(first, first + length)
            hidden = Estimator(Span(first, intervals[-1]), calendar.is_holiday, Resource(resource.id), replace=True)
            true = ValueReader([resource], intervals).actual()
            for method, estimate in hidden.by_each_method([resource], intervals).items():
                errors[method] += int(abs(estimate - true).filled(0).sum())
                sizes[method] += int(abs(true + 0 * estimate).filled(0).sum())
                counts[method] += int(estimate.count())
        for method in filter(sizes.get, Method):
            print(
                f"{length * 5:>4} min, {method:<14}{errors[method] / sizes[method]:7.2%} of {counts[method]:,} values"
            )
