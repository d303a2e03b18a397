"""Which rows of the table are read, and the date of each."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..messages import MAX_YEARS, Question, listing, note, option, quote
from ..options import Options
from ..table.layout import column, rows_matching
from ..words import is_missing, meanings
from .columns import date_cells, date_columns, date_table
from .spelling import looks_like_date, read_dates


@dataclass(frozen=True)
class DatedRows:
    """Rows of a table, indexed by their numbers in the file, with their dates."""

    table: pd.DataFrame
    cells: pd.Series  # each date as it is written
    dates: pd.Series  # each date as it was read, or NaT
    sources: list[str]  # the columns that the dates came from
    numbered_weeks: bool
    reports: pd.Series | None = None  # each date of report, for a triangle

    def only(self, wanted: ArrayLike) -> Self:
        """The rows at these positions, or where these values are true."""
        keep = np.asarray(wanted)
        return replace(
            self,
            table=self.table.iloc[keep],
            cells=self.cells.iloc[keep],
            dates=self.dates.iloc[keep],
            reports=None if self.reports is None else self.reports.iloc[keep],
        )

    def keys(self) -> pd.Index:
        """What a count belongs to: its date or, in a triangle, both its dates."""
        if self.reports is None:
            return pd.DatetimeIndex(self.dates)
        return pd.MultiIndex.from_arrays([self.dates, self.reports])

    def in_order(self, columns: list[str]) -> Self:
        """The rows sorted by these columns, and then by date."""
        labels = [self.table[name].factorize()[0] for name in columns]
        return self.only(np.lexsort([self.dates, *labels]))

    def dated(self) -> Self:
        return self.only(self.dates.notna())


def date_rows(table: pd.DataFrame, options: Options) -> DatedRows:
    """Every row, with its date."""
    named = options.date
    if not named and table.attrs.get("across"):
        named = "date"
    cells, sources = date_cells(
        table, None if named is None else column(table, named), options.date_order
    )
    dates, weeks = read_dates(cells, options.date_order, options.week_start)
    if dates.isna().all():
        dates, weeks = _dates_for_numbers(cells, options)
    return DatedRows(table, cells, dates, sources, weeks)


def date_twice(
    table: pd.DataFrame, reported: str | int | None, options: Options
) -> DatedRows:
    """Every row, with its own date and its date of report."""
    given = [None if n is None else column(table, n) for n in (options.date, reported)]
    if given[0] and given[0] == given[1]:
        raise ValueError(f"{quote(given[0])} cannot hold both dates. Name two columns.")
    others = [name for name in date_columns(table) if name not in given]
    if None in given and len(others) != given.count(None):
        raise ValueError(
            "A triangle needs two columns of dates. The file has these:\n"
            f"{date_table(table[date_columns(table)], options.date_order)}\n"
            f"Name them with {option('date', 'NAME')} and {option('reported', 'NAME')}."
        )
    names = [name or others.pop(0) for name in given]

    how = options.date_order, options.week_start
    try:
        (dates, weeks), (reports, _) = (read_dates(table[name], *how) for name in names)
    except Question:  # the other column may show whether the day comes first
        both, weeks = read_dates(pd.concat([table[name] for name in names]), *how)
        dates, reports = both.iloc[: len(table)], both.iloc[len(table) :]

    if (reports < dates).sum() > (reports > dates).sum():
        if any(given):
            raise ValueError(
                f"{quote(names[1])} is mostly before {quote(names[0])}, so it cannot be "
                "the date of report. Swap the two columns."
            )
        names, dates, reports = names[::-1], reports, dates
    if not any(given):
        note(f"Took {quote(names[1])}, the later date, for the date of report.")
    return DatedRows(table, table[names[0]], dates, names, weeks, reports)


def rows_where(rows: DatedRows, options: Options) -> DatedRows:
    """The rows that ``where`` asks for."""
    rows = rows.only(rows_matching(rows.table, options.where))
    if rows.dates.isna().all():
        raise ValueError(
            f"None of those rows has a date under {quote(rows.cells.name)}."
        )
    return rows


def _dates_for_numbers(cells: pd.Series, options: Options) -> tuple[pd.Series, bool]:
    """Dates for days or weeks that are only numbered, and whether they are weeks."""
    numbers = pd.to_numeric(cells.where(cells.str.fullmatch(r"-?\d{1,4}")))
    problem = (
        f"{quote(cells.iloc[0])} in row {cells.index[0]}, under {quote(cells.name)}, is "
        "not a date."
    )
    if numbers.isna().all():
        raise ValueError(
            f"{problem} Write dates with their year, as 2020-03-14 or 2020-W11."
        )
    weeks = "week" in meanings(str(cells.name))
    unit = "weeks" if weeks else "days"
    evidence = (
        f"The numbers under {quote(cells.name)} run from {numbers.min():.0f} to "
        f"{numbers.max():.0f}."
    )
    steps = numbers.dropna().diff()
    goes_back = (steps < 0).any() and (steps > 0).any()
    if goes_back:
        evidence += (
            f"\nThey go back in row {steps.idxmin()}. If that is a new month or year, "
            "they cannot stand for dates."
        )
    if options.start is None:
        raise ValueError(
            f"{problem}\n{evidence}\n"
            f"If they count {unit} on from the first, give its date, as in "
            f"{option('start', '2020-03-14')}.\n"
            f"If another column holds the dates, give {option('date', 'NAME')}."
        )
    if goes_back:
        note(f"{evidence} They were read as {unit} from {options.start.date()}.")
    days = (numbers - numbers.min()) * (7 if weeks else 1)
    return pd.Timestamp(options.start.date()) + pd.to_timedelta(days, unit="D"), weeks


def leave_out_undated(rows: DatedRows, is_list: bool) -> DatedRows:
    """Drop totals, notes and undated cases. A count with a mistyped date is an error."""
    undated = rows.only(rows.dates.isna())
    left_out, mistyped = [], []
    for (number, cell), row in zip(
        undated.cells.items(), undated.table.to_numpy(), strict=True
    ):
        filled = [text for text in row if text] or [""]
        if "total" in meanings(cell or filled[0]):
            continue
        if _meant_as_date(cell, alone=len(filled) == 1):
            mistyped.append(f"Row {number} has {quote(cell)}")
        shown = cell if is_list else filled[0]
        left_out.append(f"{number} ({quote(shown) if shown else 'blank'})")

    dated = rows.dated()
    # A list can spare a few cases. Many slips mean that its dates are written two ways.
    spare = max(3, len(dated.dates) / 2) if is_list else 0
    if len(mistyped) > spare:
        others = f", and {len(mistyped) - 1:,} more like it" if mistyped[1:] else ""
        raise ValueError(
            f"{mistyped[0]} under {quote(rows.cells.name)}, which is not a date, or is "
            f"not written like the other dates. Correct it{others}."
        )
    if left_out and is_list:
        note(
            f"Left out {len(left_out):,} of {len(left_out) + len(dated.dates):,} rows, "
            f"with no date that can be read under {quote(rows.cells.name)}: "
            f"{'rows' if left_out[1:] else 'row'} {listing(left_out)}."
        )
    elif left_out:
        note(f"Left out the rows with no date: {listing(left_out, 5)}.")
    return dated


def _meant_as_date(cell: str, alone: bool) -> bool:
    """Whether an unread cell is a slip, and not a note that holds a number."""
    digits = sum(map(str.isdigit, cell))
    if looks_like_date(cell):
        return True
    if is_missing(cell) or not digits:
        return False
    return (not alone and len(cell) < 25) or 2 * digits >= len(cell)


def keep_period(rows: DatedRows, is_list: bool, options: Options) -> DatedRows:
    """The rows from ``start`` to ``end``, and those of the week before.

    That week's running total gives the first count.
    """
    dates = rows.dates
    first, last = options.start or dates.min(), options.end or dates.max()
    if not dates.between(first, last).any():
        raise ValueError(
            f"No row is in that period: the dates run from {dates.min().date()} to "
            f"{dates.max().date()}."
        )
    rows = rows.only(dates.between(first - pd.Timedelta(days=7), last))
    return _without_strays(rows, is_list, bounded=bool(options.start and options.end))


def _without_strays(rows: DatedRows, is_list: bool, bounded: bool) -> DatedRows:
    """Catch a mistyped year: a few dates that lie far from all the others."""
    days = np.unique(rows.dates.to_numpy("datetime64[D]"))
    if len(days) < 2:
        return rows
    gaps = np.diff(days).astype(int)
    longest, days_before = int(gaps.max()), int(gaps.argmax()) + 1
    days_after = len(days) - days_before
    late = days_after <= days_before
    beyond = (rows.dates >= days[days_before]).to_numpy()
    stray = beyond if late else ~beyond
    astray = (
        not bounded
        and min(days_before, days_after) <= max(1, len(days) / 20)
        and longest > max(300, 10 * np.quantile(gaps, 0.5, method="lower"))
    )

    first, last = option("start", str(days[0])), option("end", str(days[-1]))
    keep_it = f"If the date is right, give {first} and {last}."

    if astray and is_list and longest > 1000 and stray.mean() <= 0.25:
        named = [f"row {n} ({quote(cell)})" for n, cell in rows.cells[stray].items()]
        note(
            f"Left out {listing(named, 20)}, at least {longest:,} days from the rest, as "
            f"a mistyped year. {keep_it}"
        )
        return _without_strays(rows.only(~stray), is_list, bounded)

    furthest = int(rows.dates.argmax() if late else rows.dates.argmin())
    cell = rows.cells.iloc[furthest]
    row = f"Row {rows.cells.index[furthest]} has the date {quote(cell)}"
    if late:
        leave_out = option("end", str(days[days_before - 1]))
    else:
        leave_out = option("start", str(days[days_before]))
    remedy = f"Correct it, or leave it out with {leave_out}."
    if gaps.sum() > 365.25 * MAX_YEARS:
        raise ValueError(
            f"{row}, so the dates span more than the limit of {MAX_YEARS} years. {remedy}"
        )
    if astray:
        problem = (
            f"{row}, at least {longest:,} days from the rest. Is the year mistyped?"
        )
        if not is_list or longest > 1000:
            raise ValueError(f"{problem} {remedy} {keep_it}")
        note(f"{problem} {remedy}")
    return rows
