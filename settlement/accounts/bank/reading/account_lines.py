"""Deciding what one account's rows prove. Whatever they leave in doubt is a fault or a warning."""

from collections import defaultdict
from dataclasses import dataclass

from settlement.accounts.bank.reading.labels import Label
from settlement.accounts.bank.reading.movements import Movement, Row
from settlement.accounts.bank.reading.running_balance import (
    balance_steps,
    follow_balance,
    likeliest_orders,
    proven_sides,
)
from settlement.accounts.bank.reading.typed_rows import TITLE_LINE
from wesm.importing.file_report import FileFindings
from wesm.importing.reading.faults import quoted

BROKEN_BALANCE = "the balance does not follow from the amounts, so a line may be missing or have the wrong sign"
OVERRULED = "the running balance gave the side of these lines, which the file writes with the wrong sign"
UNCHECKED = "the balance overrules the side of other lines, and cannot show that of these. Check them"
MAY_BE_PAYMENT = "these were left out as an opening balance, but nothing shows that they are not payments"
MOST_NOTES = 5


@dataclass(frozen=True)
class Stated:
    """A balance that has a row or a title of its own."""

    line: int
    label: str
    figure: int


def proven_lines(movements: list[Movement], balance_rows: list[Row], findings: FileFindings) -> list[Movement]:
    """Return the lines that moved money, in the order that they did, each with its side."""
    stated = [
        Stated(row["file_line"], row["label"], row["figure"]) for row in balance_rows if row["figure"] is not None
    ]
    lines = _without_idle_rows(movements, stated, findings)
    opening, closing = _ends(lines, stated)
    orders = likeliest_orders(lines, opening)
    first, *others = (proven_sides(order, opening, closing) for order in orders)
    sides = {each: side for each, side in first.items() if all(other.get(each) == side for other in others)}
    _take_sides(lines, sides, findings)
    if all(each.side for each in lines):
        warn_of(findings, BROKEN_BALANCE, follow_balance(orders[0], opening, closing))
    return [each for each in orders[0] if each.side]


def warn_of(findings: FileFindings, warning: str, lines: list[Movement]) -> None:
    if lines:
        findings.warn(warning, [f"line {each.line}" for each in lines])


def _ends(lines: list[Movement], stated: list[Stated]) -> tuple[int | None, int | None]:
    """Return the opening and the closing balance. Those among the lines are of a page or a day."""
    first, last = (lines[0].line, lines[-1].line) if lines else (TITLE_LINE, TITLE_LINE)

    def figure(*labels: Label) -> int | None:
        figures = {each.figure for each in stated if each.label in labels and not first < each.line < last}
        return figures.pop() if len(figures) == 1 else None

    return figure(Label.OPENING, Label.PREVIOUS), figure(Label.CLOSING)


def _without_idle_rows(movements: list[Movement], stated: list[Stated], findings: FileFindings) -> list[Movement]:
    """Judge the rows with an amount that are called a balance, or have an unknown status. Add to `stated`."""
    if not any(each.row["label"] or each.row["unknown_status"] for each in movements):
        return movements
    opening, _ = _ends(movements, stated)
    order = likeliest_orders(movements, opening)[0]
    steps, idle = dict(balance_steps(order, opening)), set()
    running = opening
    for each, following in zip(order, [*order[1:], None], strict=True):
        has_moved = each in steps and abs(steps[each]) == each.size
        label, status = each.row["label"], each.row["unknown_status"]
        if label and not has_moved and (each in steps or _is_balance(each, running, is_first=each is order[0])):
            running = (each.amount or each.size) if each.balance is None else each.balance
            stated.append(Stated(each.line, label, running))
            idle.add(each)
            is_unchecked = each.balance is None and (not following or following.balance is None)
            is_remark = bool(each.row.get("remarks")) and each not in steps
            if label == Label.PREVIOUS and (is_unchecked or is_remark):
                warn_of(findings, MAY_BE_PAYMENT, [each])
            running = running if label != Label.OTHER else None
            continue
        if status and steps.get(each) == 0:
            idle.add(each)
        elif status and not has_moved:
            cause = f"the status {quoted(status)} does not show whether money moved. Write Posted or Failed"
            findings.add_fault(each.line, cause)
        running = each.balance if each.balance is not None or running is None else running + each.amount
    for line in sorted(each.line for each in idle)[:MOST_NOTES]:
        findings.notes.add(f"line {line} was left out, as it moves no money")
    if len(idle) > MOST_NOTES:
        findings.notes.add("more rows that move no money were left out")
    return [each for each in movements if each not in idle]


def _is_balance(row: Movement, running: int | None, is_first: bool) -> bool:
    """Whether a dated row with an amount is the balance that it is called, where no step in the balance tells."""
    if row.row["label"] != Label.PREVIOUS:
        return True
    if row.balance is not None:
        return abs(row.balance) == row.size
    return is_first if running is None else running == row.amount


def _take_sides(lines: list[Movement], proven: dict[Movement, int], findings: FileFindings) -> None:
    overruled = [each for each, side in proven.items() if each.side == -side]
    warn_of(findings, OVERRULED, overruled)
    suspect = {_form(each) for each in overruled}
    warn_of(findings, UNCHECKED, [each for each in lines if each not in proven and _form(each) in suspect])
    for each, side in proven.items():
        each.side = side
    learnt = _learnt_markers(lines)
    for each in lines:
        each.side = each.side or learnt.get(_form(each), 0)
        if not each.side:
            findings.add_fault(each.line, each.doubt)


def _form(line: Movement) -> tuple[object, ...]:
    """How the file writes the line's side."""
    return line.row["markers"], *((line.row.get(name) or 0) // line.size for name in ("amount", "debit", "credit"))


def _learnt_markers(lines: list[Movement]) -> dict[tuple[object, ...], int]:
    """The first line has no balance before it. But if a file has just two markers, others show which is which."""
    sides: dict[tuple[object, ...], set[int]] = defaultdict(set)
    for each in lines:
        sides[_form(each)] |= {each.side} - {0}
    if sorted(map(sorted, sides.values())) != [[-1], [1]]:
        return {}
    return {form: side for form, (side,) in sides.items()}
