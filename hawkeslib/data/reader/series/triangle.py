"""From rows with two dates to a reporting triangle."""

import datetime as dt
from dataclasses import replace
from numbers import Integral

import numpy as np
import pandas as pd

from ..dates.rows import DatedRows, keep_period, leave_out_undated
from ..messages import (
    MAX_CELLS,
    Question,
    check_period,
    days,
    listing,
    note,
    option,
    quote,
)
from ..options import Options
from ..words import meanings


def _by_report(rows: DatedRows) -> DatedRows:
    """The same rows, dated by their reports."""
    assert rows.reports is not None
    return replace(rows, cells=rows.table[rows.sources[1]], dates=rows.reports)


def day_of_file(
    rows: DatedRows, is_list: bool, as_of: dt.datetime | None
) -> dt.datetime:
    """The day on which the file stands: ``as_of``, or else that of its last report."""
    reports = _by_report(rows)
    reports = reports.only(reports.dates >= rows.dates)
    if reports.table.empty:
        raise ValueError(
            f"No row has a date of report under {quote(reports.cells.name)}."
        )
    if as_of is None:  # a mistyped year must not pass for the last report
        return keep_period(reports, is_list, Options()).dates.max()
    if as_of > reports.dates.max():
        note(
            f"The last report is dated {reports.dates.max().date()}. The days from then "
            f"to {as_of.date()} are taken to have brought no case."
        )
    return as_of


def reported_in_order(rows: DatedRows, is_list: bool) -> DatedRows:
    """The rows whose date of report can be read, and is not before their own date."""
    by_report = _by_report(rows)
    leave_out_undated(by_report, is_list)  # for its warning or error
    early = by_report.dates < rows.dates
    if early.any():
        pairs = zip(rows.cells[early].items(), by_report.cells[early], strict=True)
        named = [
            f"row {n} ({quote(day)}, reported {quote(on)})" for (n, day), on in pairs
        ]
        note(
            f"Left out {len(named):,} of {len(early):,} rows, which were reported before "
            f"their own date: {listing(named, 5)}."
        )
    rows = rows.only(by_report.dates >= rows.dates)
    if rows.table.empty:
        raise ValueError(
            "None of those rows has a date of report on or after its date."
        )
    return rows


def to_triangle(
    numbers: pd.Series,
    kind: str | None,
    step: int,
    as_of: dt.datetime,
    max_delay: int | None,
    options: Options,
) -> pd.DataFrame:
    """From a number for each pair of dates to the cases known on the day ``as_of``."""
    if max_delay is not None and not (
        isinstance(max_delay, Integral) and max_delay >= 0
    ):
        raise ValueError(f"max_delay must be a whole number from 0, not {max_delay!r}.")
    today = pd.Timestamp(as_of)
    if numbers.hasnans:
        blank = numbers.index[numbers.isna()].get_level_values(0).unique()
        note(f"Left out the reports with no number, so {days(blank)} may be too low.")
        numbers = numbers.dropna()
    kind = kind or _decide_kind(numbers)
    if kind == "totals":
        numbers = _rises(numbers)
    triangle = _lay_out(numbers, today, step, max_delay, options)
    triangle = _without_falls(triangle, options.falls)
    triangle.attrs = {"step": step, "as_of": str(today.date()), "kind": kind}
    return triangle


def _decide_kind(numbers: pd.Series) -> str:
    """Whether each report gives a date's new cases, or its whole count so far."""
    if "running" in meanings(str(numbers.name)):
        return "totals"
    changes = numbers.groupby(level=0).diff().dropna()
    rises, falls = (changes > 0).sum(), (changes < 0).sum()
    if rises >= 5 and falls <= rises / 4:
        raise Question(
            f"From one report of a date to the next, {quote(numbers.name)} rises "
            f"{rises:,} times and falls {falls:,} times. If it is the date's whole count "
            f"so far, give {option('kind', 'totals')}. If it holds the cases new in that "
            f"report, give {option('kind', 'new')}.",
            kind="totals",
        )
    return "new"


def _rises(totals: pd.Series) -> pd.Series:
    """The cases that each report added to its date."""
    dates, reports = (totals.index.get_level_values(level) for level in (0, 1))
    first_watched = reports.min() - (reports - dates).min()
    if dates.min() < first_watched:
        note(
            f"Left out the dates before {first_watched.date()}: the first report gives "
            "their totals, but not when those cases came."
        )
    totals = totals[dates >= first_watched]
    return totals - totals.groupby(level=0).shift(fill_value=0)


def _lay_out(
    numbers: pd.Series,
    today: pd.Timestamp,
    step: int,
    max_delay: int | None,
    options: Options,
) -> pd.DataFrame:
    """Put each number in its cell. Steps of report are counted back from ``today``."""
    dates, reports = (numbers.index.get_level_values(level) for level in (0, 1))
    wanted = (reports <= today) & (dates >= (options.start or dates.min()))
    if not wanted.any():
        raise ValueError(
            f"Nothing had been reported by {today.date()}: the reports run from "
            f"{reports.min().date()} to {reports.max().date()}."
        )
    first = dates[wanted].min()
    if options.weekly and ((dates - first).days % 7 != 0).any():  # weeks end today
        first += pd.Timedelta(days=((today - first).days + 1) % 7)
        part_week = numbers[wanted & (dates < first)].sum()
        if part_week:
            note(f"Left out the {part_week:,.0f} cases of the part week at the start.")
        wanted &= dates >= first
        if not wanted.any():
            raise ValueError(f"No whole week has a case. Leave out {option('weekly')}.")

    check_period(first, today)
    calendar = pd.date_range(first, today, freq=f"{step}D", name="date")
    row = np.asarray((dates[wanted] - first).days // step)
    steps_ago = np.asarray((today - reports[wanted]).days // step)
    delay = np.maximum(len(calendar) - 1 - steps_ago - row, 0)
    last = delay.max() if max_delay is None else max_delay
    if len(calendar) * (last + 1) > MAX_CELLS:
        raise ValueError(
            f"{len(calendar):,} dates with delays of up to {last:,} are past the limit of "
            f"{MAX_CELLS:,} cells. Give a smaller max_delay, or a shorter period."
        )
    late = numbers[wanted][delay > last].sum()
    if late:
        note(f"Counted {late:,.0f} cases with a delay above {last} at that delay.")

    cells = np.zeros((len(calendar), last + 1))
    np.add.at(cells, (row, np.minimum(delay, last)), numbers[wanted].to_numpy())
    age = np.arange(len(calendar))[::-1]
    cells[np.arange(last + 1) > age[:, None]] = np.nan
    triangle = pd.DataFrame(cells, calendar).rename_axis(columns="delay")
    return triangle.loc[: options.end]


def _without_falls(triangle: pd.DataFrame, falls: str | None) -> pd.DataFrame:
    """Remove the negative cells that corrections leave."""
    withdrawn = -triangle[triangle < 0].sum().sum()
    if not withdrawn:
        return triangle
    problem = f"Later reports withdraw {withdrawn:,.0f} cases"
    if falls == "missing":
        raise ValueError(
            f"{problem}, and a triangle can have no gap. Give "
            f"{option('falls', 'backdate', 'zero')}."
        )
    if falls == "zero":
        note(f"{problem}, which were kept.")
        return triangle.clip(lower=0)
    note(f"{problem}, which were taken off the same date's earlier reports.")
    so_far = triangle.cumsum(axis=1)
    lowest_ahead = so_far.iloc[:, ::-1].cummin(axis=1).iloc[:, ::-1].clip(lower=0)
    return lowest_ahead.diff(axis=1).fillna(lowest_ahead)
