"""Counts, with whatever marks their thousands, decimals and footnotes."""

import math
import re

import pandas as pd

from ..messages import MAX_COUNT, Question, note, option, quote, unheard
from ..words import HIDDEN, is_missing

FOOTNOTE = re.compile(r"(?<=\d) ?(?:[*†‡]+|\[\w{1,3}\]|\([a-z]\))$")


def _bare(cell: str) -> str:
    text = FOOTNOTE.sub("", cell[:60]).replace("−", "-")
    return re.sub(r"(?<=\d)[ '’_](?=\d{3}(?!\d))", "", text)


def _value(text: str, decimal: str) -> float | None:
    if text.isdecimal():
        return float(text)
    group = "," if decimal == "." else "."
    whole = (
        r"\d+"
        if "e" in text.lower()
        else rf"\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{2,3}})*[{group}]\d{{3}}"
    )
    if re.fullmatch(rf"[+-]?(?:{whole})(?:[{decimal}]\d*)?(?:[eE][+-]?\d\d?)?", text):
        return float(text.replace(group, "").replace(decimal, "."))
    return None


def values(cell: str) -> list[float]:
    """What a cell could mean as a number, with either decimal mark."""
    if cell.isdecimal():
        return [float(cell[:60])]
    return [v for mark in ".," if (v := _value(_bare(cell), mark)) is not None]


def read_numbers(cells: pd.Series, decimal: str | None) -> pd.Series:
    """Whole numbers, NaN where one is missing, and an error for anything else."""
    texts = {cell: _bare(cell) for cell in cells.unique() if not is_missing(cell)}
    readings = {
        mark: {
            c: v for c, text in texts.items() if (v := _value(text, mark)) is not None
        }
        for mark in decimal or ".,"
    }
    # Counts are whole, which settles 1.204 unless the column holds plain fractions.
    mark = max(
        readings,
        key=lambda m: (len(readings[m]), all(v % 1 == 0 for v in readings[m].values())),
    )
    found, other = readings[mark], readings.get("," if mark == "." else ".", {})
    if other.keys() == found.keys() and other != found:
        cell = next(c for c in found if found[c] != other[c])
        if all(v % 1 == 0 for v in other.values()):
            small, large = sorted([found[cell], other[cell]], key=abs)
            if all(found[c] != other[c] for c in found):
                raise Question(
                    f"{quote(cell)} in row {(cells == cell).idxmax()} could be {small:.0f}"
                    f" or {large:.0f}. Name the decimal mark: {option('decimal', *'.,')}.",
                    decimal=".",
                )
            if found[cell] == small:  # 1,000 beside 987: decimals would be on both
                found, mark = other, "," if mark == "." else "."
        if mark == "," or all(found[c] != other[c] for c in found):
            note(
                f"Read {quote(cell)} as {found[cell]:.0f}. If that mark is a decimal "
                "point, the column does not hold counts: choose another."
            )
    for cell in texts:
        value = found.get(cell, math.nan)
        if not abs(value) <= MAX_COUNT or abs(value - round(value)) > 1e-6:
            raise ValueError(
                f"Row {(cells == cell).idxmax()} has {quote(cell)} under "
                f"{quote(cells.name)}, which is not a whole number up to {MAX_COUNT:,}. "
                "Use counts, not rates or averages, and leave an unknown one blank."
            )
    hidden = cells[cells.str.startswith(HIDDEN)]
    if len(hidden):
        note(
            f"{len(hidden):,} of the counts are hidden, as {quote(hidden.iloc[0])} is in "
            f"row {hidden.index[0]}. They are read as blanks."
        )
    return cells.map(found).astype(float).round()


def rough_numbers(cells: pd.Series, decimal: str | None = None) -> pd.Series:
    """Numbers to show as evidence. Fractions will do, and anything else is NaN."""
    try:
        with unheard():
            return read_numbers(cells, decimal)
    except ValueError:
        read = {cell: (values(cell) or [math.nan])[0] for cell in cells.unique()}
        return cells.map(read).astype(float)
