"""`read_counts`: the steps from a file to a series, in order."""

import datetime as dt
import os
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from . import columns, series
from .dates import looks_like_date, read_dates
from .files import read_rows
from .layout import column, find_table
from .messages import MAX_YEARS, listing, note, notes, option, quote
from .numbers import read_numbers
from .options import CHOICES
from .words import is_missing, meanings, plain


def read_counts(
    path: str | os.PathLike[str],
    *,
    date: str | int | None = None,
    count: str | int | None = None,
    where: Mapping[str, object] | None = None,
    kind: str | None = None,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
    date_order: str | None = None,
    duplicates: str | None = None,
    falls: str | None = None,
    missing: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read daily or weekly counts from a CSV, TSV or Excel file.

    Most files need only ``path``. An ambiguous file raises an error that names the
    argument that settles it, and whatever had to be assumed comes as a warning. See
    :doc:`/book/reading-files` for formats and limits.

    Parameters
    ----------
    path : str or path
    date, count : str or int, optional
        The columns to use, by name or by position from 1.
    where : dict, optional
        Keeps the rows with these values, as in ``{"region": "North"}``.
    kind : {"new", "totals", "cases"}, optional
        Whether a row gives new cases, gives a running total, or is one case.
    start, end : str or date, optional
        The first and last dates to keep, as in ``"2020-03-14"``. If the file numbers
        its days or weeks and has no dates, ``start`` is the date of the first.
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read 01/02/03.
    duplicates : {"sum", "first", "last"}, optional
        What to do with several rows for one date.
    falls : {"missing", "zero", "backdate"}, optional
        What becomes of a negative count or a fall in a total. By default it is missing.
        ``"backdate"`` takes it off the latest earlier counts.
    missing : {"keep", "zero"}, optional
        ``"zero"`` is for files that leave out the dates with no cases.
    sheet, decimal, separator, encoding : str, optional
        The workbook's sheet, the decimal mark, the mark between cells, and the
        character encoding.

    Returns
    -------
    pandas.Series
        New counts, as floats, on a ``DatetimeIndex`` with every day or week in order.
        An unknown count is NaN and none is negative. ``attrs`` holds ``step`` (1 or 7
        days), ``kind``, ``date_column`` and ``warnings``.

    Raises
    ------
    ValueError
        If the file is ambiguous, malformed or past a limit.
    """
    given = locals()
    for key, allowed in CHOICES.items():
        if given[key] not in (None, *allowed):
            raise ValueError(f"Give {option(key, *allowed)}, not {quote(given[key])}.")
    if not isinstance(where or {}, Mapping):
        raise TypeError('where must be a dict, such as {"region": "North"}.')
    if kind == "cases" and count is not None:
        raise ValueError(
            f"{option('kind', 'cases')} counts rows, so it takes no count column."
        )
    first, last = _bound("start", start), _bound("end", end)
    said: list[str] = []
    notes.set(said)

    table = find_table(read_rows(Path(path).expanduser(), sheet, encoding, separator))
    if table.attrs.pop("across", False):
        date, count = date or "date", count or "count"
    cells = columns.date_cells(table, None if date is None else column(table, date))
    dates, weekly = _dates(cells, date_order, first)
    chosen = _chosen(table, where or {})
    keep = _dated(table[chosen], cells[chosen], dates[chosen])
    table, cells, dates = (part[chosen][keep] for part in (table, cells, dates))
    name = None if count is None else column(table, count)
    if name == cells.name:
        raise ValueError(
            f"{quote(name)} holds the dates, so it cannot hold the counts."
        )
    table = table.drop(columns=cells.name, errors="ignore")
    if name is None and kind != "cases":
        name = columns.count_column(table, dates, decimal)
        if name is None and kind:
            raise ValueError(
                f"No column holds numbers. Give {option('count', 'NAME')}."
            )

    # The week before the period is read too, since its total gives the first count.
    early = (dates < first).to_numpy() if first else pd.isna(dates).to_numpy()
    inside = ~early & (dates <= (last or dates.max())).to_numpy()
    if not inside.any():
        raise ValueError(
            f"No row is in that period: the dates run from {dates.min().date()} to "
            f"{dates.max().date()}."
        )
    if first:
        inside |= early & (dates >= first - pd.Timedelta(days=7)).to_numpy()
    table, cells, dates = table[inside], cells[inside], dates[inside]
    series.check_span(
        dates, cells, strict=name is not None, bounded=bool(first and last)
    )
    step = series.step_of(dates, weekly, name is None)

    if name is None:
        kind, counts = "cases", dates.value_counts().sort_index().rename("cases")
    else:
        numbers = read_numbers(table[name], decimal)
        counts = series.one_per_date(
            numbers, dates, table.drop(columns=name), duplicates
        )
        if counts.isna().all():
            raise ValueError(f"The column {quote(name)} holds no numbers.")
        kind = kind or columns.kind_of(counts)
    ends = counts.index[0], counts.index[-1]
    if step == 1 and (kind == "cases" or missing == "zero"):
        ends = min(first or ends[0], ends[0]), last or ends[1]
        if (ends[1] - ends[0]).days > 365.25 * MAX_YEARS:
            raise ValueError(
                f"The period is longer than the limit of {MAX_YEARS} years."
            )
    index = pd.date_range(*ends, freq=f"{step}D", name="date")
    counts = counts.reindex(index).astype(float)
    if kind == "cases" or missing == "zero":
        counts = (counts.ffill() if kind == "totals" else counts).fillna(0)
    if kind == "totals":
        opening = first is not None and index[0] < first
        counts = counts.diff() if opening else series.from_totals(counts)
    counts = counts.loc[first:]
    series.note_gaps(counts.index[counts.isna()], kind == "totals")
    counts = series.without_falls(counts, falls, kind == "totals")

    said = list(dict.fromkeys(said))
    counts.attrs = {
        "step": step,
        "kind": kind,
        "date_column": cells.name,
        "warnings": said,
    }
    for text in said:
        warnings.warn(text, stacklevel=2)
    return counts


def _bound(name: str, value: str | dt.date | None) -> pd.Timestamp | None:
    try:
        return (
            None
            if value is None
            else pd.Timestamp(dt.date.fromisoformat(str(value)[:10]))
        )
    except ValueError:
        raise ValueError(
            f"{quote(value)} is not a date like {option(name, '2020-03-14')}."
        ) from None


def _dates(
    cells: pd.Series, order: str | None, first: pd.Timestamp | None
) -> tuple[pd.Series, bool]:
    """The dates in the cells, or else dates for day or week numbers."""
    dates, weekly = read_dates(cells, order)
    if dates.notna().any():
        return dates, weekly
    numbers = pd.to_numeric(cells.where(cells.str.fullmatch(r"-?\d{1,4}")))
    if first is None or numbers.isna().all():
        numbered = f"give the first date, as in {option('start', '2020-03-14')}"
        raise ValueError(
            f"{quote(cells.iloc[0])} in row {cells.index[0]} is not a date. "
            + (
                f"If the rows are numbered, {numbered}."
                if numbers.notna().any()
                else "Write dates with their year, as 2020-03-14 or 2020-W11."
            )
        )
    weekly = "week" in meanings(str(cells.name))
    days = (numbers - numbers.min()) * (7 if weekly else 1)
    return first + pd.to_timedelta(days, unit="D"), weekly


def _chosen(table: pd.DataFrame, where: Mapping[str, object]) -> np.ndarray:
    chosen = pd.Series(True, table.index)
    for key, value in where.items():
        cells = table[column(table, key)]
        there = cells[chosen].unique()
        chosen &= cells.isin(
            [c for c in there if plain(c) == plain(str(value).strip())]
        )
        if not chosen.any():
            raise ValueError(
                f"No row has {quote(value)} under {quote(cells.name)}. There are "
                f"{listing(map(quote, there), 20)}."
            )
    return chosen.to_numpy()


def _dated(table: pd.DataFrame, cells: pd.Series, dates: pd.Series) -> np.ndarray:
    """Which rows have dates. The others must be totals, notes or marked unknown."""
    keep, left_out = dates.notna().to_numpy(), []
    for number, cell, row in zip(
        cells.index[~keep], cells[~keep], table.to_numpy()[~keep], strict=True
    ):
        filled = [text for text in row if text]
        if "total" in meanings(cell or filled[0]):
            continue
        digits = sum(map(str.isdigit, cell))
        if looks_like_date(cell) or (
            not is_missing(cell)
            and digits
            and ((len(filled) > 1 and len(cell) < 25) or 2 * digits >= len(cell))
        ):
            raise ValueError(
                f"Row {number} has {quote(cell)} under {quote(cells.name)}, which is not "
                "a date, or is not written like the other dates. Correct it."
            )
        left_out.append(f"{number} ({quote(filled[0])})")
    if not keep.any():
        raise ValueError(f"None of those rows has a date under {quote(cells.name)}.")
    if left_out:
        note(f"Left out the rows with no date: {listing(left_out, 5)}.")
    return keep
