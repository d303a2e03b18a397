"""Which column holds the dates, which the counts, and what kind of counts they are."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import pandas as pd

from .dates import BARE_WEEK, looks_like_date, serial
from .messages import listing, note, option, quote
from .numbers import read_numbers, values
from .words import is_missing, meanings

CALENDAR = {"date", "day", "week", "month", "year"}
COUNTED = {"count", "new", "running", "total"}


def _sample(cells: pd.Series) -> list[str]:
    filled = cells[cells != ""]
    return [c for c in filled.iloc[:: len(filled) // 100 + 1] if not is_missing(c)]


def _mostly(test: Callable[[Any], object], cells: list) -> bool:
    return bool(cells) and 2 * sum(map(bool, map(test, cells))) >= len(cells)


def date_cells(table: pd.DataFrame, named: str | None) -> pd.Series:
    """The column of dates, put together from year, month, day or week if need be."""
    samples = {name: _sample(table[name]) for name in ([named] if named else table)}
    found = [n for n, cells in samples.items() if _mostly(looks_like_date, cells)]
    found = found or [
        n for n, cells in samples.items() if sum(map(looks_like_date, cells[:20])) > 1
    ]
    if len(found) > 1 and any(not table[n].equals(table[found[0]]) for n in found):
        varied = [n for n in found if len(set(samples[n])) > 1]  # not a date of export
        if len(varied) != 1:
            raise ValueError(
                f"The columns {listing(map(quote, found))} all hold dates. Choose one, "
                f"as in {option('date', found[0])}."
            )
        found = varied
        note(f"Took the dates from {quote(found[0])}: the other dates never change.")
    if found:
        return table[found[0]]
    kinds = {n: meanings(n) for n in table if not meanings(n) & COUNTED}
    for name, cells in samples.items():
        timely = named or kinds.get(name, set()) & CALENDAR
        coded = [c for c in cells if len(c) > 5 and (timely or "-" in c)]
        if _mostly(BARE_WEEK.fullmatch, coded) and 2 * len(coded) >= len(cells):
            return table[name]
        days = sorted(filter(None, map(serial, table[name].iloc[:100])))
        regular = len(days) > 2 and {(b - a).days for a, b in pairwise(days)} in (
            {1},
            {7},
        )
        if _mostly(serial, cells) and (timely or regular):
            return table[name]
    part = {k: n for n in reversed(kinds) for k in kinds[n] & CALENDAR}
    for keys in (["year", "month", "day"], ["year", "week"]):
        if len({part[k] for k in keys if k in part}) == len(keys):
            year, *rest = (table[part[k]].str.removesuffix(".0") for k in keys)
            joined = year.str.cat(rest, sep="-").str.strip("-")
            return joined.rename(", ".join(part[k] for k in keys))
    numbered = named or part.get("day") or part.get("week")
    if numbered:
        return table[numbered]
    raise ValueError(
        f"No column holds dates with a day, month and year; the first row of data is "
        f"{quote(', '.join(table.iloc[0]))}. Write them as 2020-03-14 or 2020-W11, or "
        f"check the reading with {option('date', 'NAME')}, {option('separator', ';')} "
        f"or {option('encoding', 'cp1251')}."
    )


def _role(cells: pd.Series, repeats: bool, alone: bool) -> str:
    """What a column is: whole, fractional, unread, person, identifier or other."""
    kind, sample = meanings(str(cells.name)), _sample(cells)
    counted = "count" in kind or (kind & COUNTED and not kind & {"id", "date"})
    if not counted:
        if kind & (CALENDAR | {"person", "other"}) and "id" not in kind:
            return "person" if "person" in kind else "other"
        labelled = "index" in kind or cells.name == "#"
        if "id" in kind or (labelled and repeats and cells.is_unique):
            return "identifier" if cells.is_unique else "other"
        numbers = pd.to_numeric(cells, errors="coerce")
        run = numbers.is_unique and numbers.max() - numbers.min() == len(cells) - 1
        if run and (labelled or repeats or not alone):
            return "other"  # row numbers
    if _mostly(values, sample) or (counted and any(map(values, sample))):
        whole = [
            any(v % 1 == 0 for v in found) for found in map(values, sample) if found
        ]
        return "whole" if _mostly(bool, whole) else "fractional"
    return "unread" if counted else "other"


def count_column(
    table: pd.DataFrame, dates: pd.Series, decimal: str | None
) -> str | None:
    """The one column that can hold counts, or None if each row is a case."""
    repeats = not dates.is_unique
    alone = sum(_mostly(values, _sample(table[name])) for name in table) == 1
    roles = {name: _role(table[name], repeats, alone) for name in table}
    kinds, there = {name: meanings(name) for name in table}, set(roles.values())
    found = [name for name in roles if roles[name] == "whole"]
    if not any(kinds[name] & COUNTED for name in found):
        people = {"person", "identifier"} & there
        if len(people) == 2 and repeats and found:
            note("No column is named as a count, so each row is counted as one case.")
            return None
        if "person" in there and found:
            raise ValueError(
                f"Each row could be one case, or {quote(found[0])} could count them. "
                f"Give {option('kind', 'cases')} or {option('count', found[0])}."
            )
        suspects = [name for name in roles if roles[name] in ("unread", "fractional")]
        if not found and (len(people) == 2 or ((people or repeats) and not suspects)):
            return None
        found = found or suspects[:1]  # reading it will name the cell at fault
    if not found:
        raise ValueError(
            f"No column holds counts. Name one with {option('count', 'NAME')}, or give "
            f"{option('kind', 'cases')} if each row is one case."
        )
    if len(found) == 2:  # new counts beside their own running total
        a, b = (read_numbers(table[n], decimal).iloc[dates.argsort()] for n in found)
        for new, total in ((a, b), (b, a)):
            if len(new) > 2 and (total.diff() == new).iloc[1:].all():
                return str(new.name)
    if len(found) > 1:
        likely = max(found, key=lambda n: len(kinds[n] & {"count", "new"}))
        raise ValueError(
            f"The columns {listing(map(quote, found), 20)} could each hold the counts. "
            f"Choose one, as in {option('count', likely)}, or give "
            f"{option('kind', 'cases')} if each row is one case."
        )
    return found[0]


def kind_of(counts: pd.Series) -> str:
    """Whether counts in date order are new, or running totals."""
    said, changes = meanings(str(counts.name)), counts.dropna().diff().dropna()
    if "running" in said or "new" in said:
        return "totals" if "running" in said else "new"
    moves = changes[changes != 0]
    falls = (moves < 0).mean() if len(moves) else 1
    name, remedy = quote(counts.name), option("kind", "new", "totals")
    if "total" in said and falls <= 0.05:
        note(
            f"Read {name} as a running total. If it is not, give {option('kind', 'new')}."
        )
        return "totals"
    if ("total" in said and falls <= 0.25) or (falls <= 0.05 and len(moves) >= 10):
        raise ValueError(
            f"{name} hardly ever falls, so it could hold new counts or running totals. "
            f"Give {remedy}."
        )
    if falls == 0 and len(moves) >= 3:
        note(
            f"{name} never falls, but was read as new counts. If it is a running total, "
            f"give {option('kind', 'totals')}."
        )
    return "new"
