"""Which column, or columns, hold the dates."""

import re
from itertools import pairwise

import pandas as pd

from ..messages import Question, grid, note, option, quote, unheard
from ..table.layout import mostly, sample
from ..words import CALENDAR, COUNTED, meanings
from .seasons import season_weeks
from .spelling import looks_like_date, read_dates, serial
from .week_numbers import BARE_WEEK, year_and_week

UNTIL = re.compile(r" (?:to|-|bis|al?|au) |/(?=\d{4}-)")  # joins a period's two dates


def date_cells(
    table: pd.DataFrame, named: str | None, order: str | None
) -> tuple[pd.Series, list[str]]:
    """Each row's date as text, and the columns that it came from."""
    samples = {name: sample(table[name]) for name in ([named] if named else table)}
    written = _written_dates(samples)
    if written:
        name = _choose(table[written], order)
        return table[name], [name]
    for name, cells in samples.items():
        if mostly(_is_period, cells):
            return table[name].map(lambda cell: UNTIL.split(cell)[0]), [name]
    in_seasons = season_weeks(table)
    if in_seasons:
        return in_seasons
    coded = [n for n in samples if _coded_dates(table[n], samples[n], bool(named))]
    if coded[1:]:
        note(
            f"Took the dates from {quote(coded[0])}, and not {quote(coded[1])}. To "
            f"choose, give {option('date', 'NAME')}."
        )
    if coded:
        return table[coded[0]], coded[:1]

    parts = _calendar_parts(table)
    for units in (["year", "month", "day"], ["year", "week"]):
        names = [parts[unit] for unit in units if unit in parts]
        if len(set(names)) == len(units):
            year, *rest = (table[name].str.removesuffix(".0") for name in names)
            joined = year.str.cat(rest, sep="-").str.strip("-")
            return joined.rename(", ".join(names)), names
    for name, cells in samples.items():
        if "maybe week" in meanings(name) and mostly(_is_coded_week, cells):
            return table[name], [name]
    numbered = named or parts.get("day") or parts.get("week")
    if numbered:
        return table[numbered], [numbered]
    raise ValueError(
        f"No column holds dates with a day, month and year; the first row of data is "
        f"{quote(', '.join(table.iloc[0]))}. Write them as 2020-03-14 or 2020-W11, or "
        f"check the reading with {option('date', 'NAME')}, {option('separator', ';')} "
        f"or {option('encoding', 'cp1251')}."
    )


def date_columns(table: pd.DataFrame) -> list[str]:
    """The columns that each hold a whole date."""
    samples = {name: sample(table[name]) for name in table}
    written = _written_dates(samples)
    return [
        name
        for name, cells in samples.items()
        if name in written or _coded_dates(table[name], cells, chosen=False)
    ]


def _is_period(cell: str) -> bool:
    ends = UNTIL.split(cell)
    return len(ends) == 2 and all(map(looks_like_date, ends))


def _is_coded_week(cell: str) -> bool:
    return len(cell) > 5 and cell[:2] in ("19", "20") and bool(year_and_week(cell))


def _written_dates(samples: dict[str, list[str]]) -> list[str]:
    """The columns that are mostly dates or, failing that, hold some."""
    found = [name for name, cells in samples.items() if mostly(looks_like_date, cells)]
    if found:
        return found
    for name, cells in samples.items():
        among_serials = mostly(serial, cells) and any(map(looks_like_date, cells))
        if among_serials or sum(map(looks_like_date, cells[:20])) > 1:
            found.append(name)
    return found


def _choose(dates: pd.DataFrame, order: str | None) -> str:
    """One of several columns of dates."""
    names = list(dates)
    if all(dates[name].equals(dates[names[0]]) for name in names):
        return names[0]
    varied = [name for name in names if len(set(sample(dates[name]))) > 1]
    if len(varied) == 1:  # the others are dates of export
        note(f"Took the dates from {quote(varied[0])}: the other dates never change.")
        return varied[0]
    start = _first_days(dates[varied or names], order)
    if start:
        return start
    raise Question(
        f"Several columns hold dates.\n{date_table(dates, order)}\n"
        f"Name one with {option('date', 'NAME')}.",
        date=varied[0] if varied else names[0],
    )


def date_table(dates: pd.DataFrame, order: str | None) -> str:
    """A line for each column of dates: how many rows have one, and their range."""
    lines = []
    for name, cells in dates.items():
        try:
            with unheard():
                read = read_dates(cells, order)[0].dropna()
            period = f"{read.min().date()} to {read.max().date()}"
        except ValueError:
            read, period = cells[cells != ""], "depends on the order of day and month"
        lines.append([name, len(read), period])
    return grid(pd.DataFrame(lines, columns=["column", "dated rows", "period"]))


def _first_days(dates: pd.DataFrame, order: str | None) -> str | None:
    """The column of first days, if all the columns describe the same days or weeks."""
    for trial in [order] if order else ["dmy", "mdy", "ymd"]:
        with unheard():
            read = {name: read_dates(dates[name], trial)[0].array for name in dates}
        days = pd.DataFrame(read).dropna()
        if len(days) <= len(dates) / 2:
            continue
        first = days.iloc[0].idxmin()
        offsets = days.sub(days[first], axis=0).drop_duplicates()
        if len(days) == len(dates) and (offsets == pd.Timedelta(0)).all(axis=None):
            return first
        a_week_long = len(offsets) == 1 and offsets.iloc[0].max().days in (6, 7)
        if a_week_long and days[first].dt.day_of_week.nunique() == 1:
            return first
    return None


def _coded_dates(cells: pd.Series, some: list[str], chosen: bool) -> bool:
    """Whether a column holds weeks such as 202011, or a spreadsheet's day numbers."""
    said = meanings(str(cells.name))
    timely = chosen or bool(said & CALENDAR and not said & COUNTED)
    coded = [cell for cell in some if len(cell) > 5 and (timely or "-" in cell)]
    if mostly(BARE_WEEK.fullmatch, coded) and 2 * len(coded) >= len(some):
        return True
    days = sorted(filter(None, map(serial, cells.iloc[:100])))
    steps = {(later - earlier).days for earlier, later in pairwise(days)}
    regular = len(days) > 2 and steps in ({1}, {7})
    return mostly(serial, some) and (timely or regular)


def _calendar_parts(table: pd.DataFrame) -> dict[str, str]:
    """The columns for year, month, week and day: by header, or else by their numbers."""
    parts: dict[str, str] = {}
    unnamed = []
    for name in table:
        said = meanings(name)
        if not said & (COUNTED | CALENDAR):
            unnamed.append(name)
        elif not said & (COUNTED | {"per"}):
            parts = dict.fromkeys(said & CALENDAR, name) | parts  # the first one wins
    if "month" in parts and "date" in parts:  # as in year, month, date
        parts.setdefault("day", parts["date"])
    if "day" in parts or "month" in parts:
        return parts
    for unit, holds in (("year", _holds_years), ("week", _holds_weeks)):
        for name in unnamed:
            numbers = pd.to_numeric(table[name], errors="coerce").dropna()
            fewest = 2 if "week" in parts else 4
            if unit not in parts and len(numbers) >= fewest and holds(numbers):
                parts[unit] = name
    if "year" in parts and parts.get("week") in unnamed:
        note(f"Took {quote(parts['week'])} for the number of the week.")
    return parts


def _holds_years(numbers: pd.Series) -> bool:
    return numbers.between(1900, 2100).all() and 2 * numbers.nunique() <= len(numbers)


def _holds_weeks(numbers: pd.Series) -> bool:
    """Whether numbers go up by one, as weeks do and months and days do not."""
    steps = numbers.diff().abs()
    steps = steps[steps > 0]
    in_order = steps.isin([1, 51, 52]).mean() > 0.9
    # Past 12 they are no months. Days and row numbers would start from 1.
    telling = numbers.max() > 31 or (numbers.max() > 12 and numbers.min() > 1)
    named = "maybe week" in meanings(str(numbers.name))
    return numbers.between(1, 53).all() and in_order and (telling or named)
