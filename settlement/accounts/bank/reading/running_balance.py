"""What one account's running balance proves: the order of its lines, their sides, and which rows moved money."""

from collections.abc import Iterator
from datetime import time
from itertools import accumulate, pairwise

from settlement.accounts.bank.reading.movements import Movement


def balance_steps(order: list[Movement], opening: int | None) -> Iterator[tuple[Movement, int]]:
    """Yield each line that has a balance before and after it, with the change between them."""
    before = opening
    for each in order:
        if before is not None and each.balance is not None:
            yield each, each.balance - before
        before = each.balance


def count_fitting(order: list[Movement], opening: int | None = None) -> int:
    return sum(abs(step) == each.size for each, step in balance_steps(order, opening))


def likeliest_orders(lines: list[Movement], opening: int | None) -> list[list[Movement]]:
    """Return the order in which the lines happened, or each of several if the file cannot tell."""
    as_written = [lines, lines[::-1]]
    by_day = [sorted(order, key=lambda each: each.day) for order in as_written]
    # Where the days are in no order, the rows may still be in that of booking.
    orders = by_day if any(order in by_day for order in as_written) else [*by_day, *as_written]

    def score(order: list[Movement]) -> tuple[int, ...]:
        moments = [(each.day, each.clock or time()) for each in order]
        agreeing = sum(step == each.amount for each, step in balance_steps(order, opening))
        return count_fitting(order, opening), agreeing, moments == sorted(moments), order in as_written

    scores = list(map(score, orders))
    return [order for order, each in zip(orders, scores, strict=True) if each == max(scores)]


def proven_sides(order: list[Movement], opening: int | None, closing: int | None) -> dict[Movement, int]:
    """Return the side of each line that is alone between two balances, or is the only one there with no side."""
    sides, before, since = {}, opening, []
    for each in order:
        since.append(each)
        after = closing if each is order[-1] and each.balance is None else each.balance
        if after is None:
            continue
        open_lines = since if len(since) == 1 else [line for line in since if not line.side]
        if len(open_lines) == 1:
            (line,) = open_lines
            if before is not None:
                step = after - before - sum(other.amount for other in since if other is not line)
                if abs(step) == line.size:
                    sides[line] = step // line.size
            elif not line.side and len(since) == 1 and after == line.size:  # the account starts from nothing
                sides[line] = 1
        before, since = after, []
    return sides


def follow_balance(order: list[Movement], opening: int | None, closing: int | None) -> list[Movement]:
    """Return the lines at which the balance does not follow. If there are none, give a balance to those without."""
    if not order:
        return []
    totals = list(accumulate(each.amount for each in order))
    implied = [(order[0], opening)] if opening is not None else []
    implied += [
        (each, each.balance - sum_) for each, sum_ in zip(order, totals, strict=True) if each.balance is not None
    ]
    implied += [(order[-1], closing - totals[-1])] if closing is not None else []
    breaks = [each for (_, before), (each, now) in pairwise(implied) if now != before]
    if not breaks and (len(implied) > 1 or opening is not None or closing is not None):
        for each, total in zip(order, totals, strict=True):
            each.balance = implied[0][1] + total
    return breaks
