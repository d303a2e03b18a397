"""Numbered weeks: ISO weeks start on Monday, and MMWR or epi weeks on Sunday.

In both, week 1 is the first with four days in the year. They give a week 53 to
different years, which often tells them apart.
"""

import datetime as dt
import re
from itertools import groupby

import pandas as pd

from ..messages import note, option, quote
from ..words import meanings

_WORD = "(?:w|wk|week|kw|woche|s|se|ew|semaine|semana|settimana|v|vecka|u|u[gk]e)"
WEEK = re.compile(
    rf"(?P<y>\d{{4}})(?:[-_/, ]*{_WORD}[-. ]?|年第?(?=\d+[週周]))(?P<w>\d\d?)[週周]?"
    rf"|{_WORD}\.? ?(?P<w2>\d\d?)(?:[-/, ]+| de | of )(?P<y2>\d{{4}})"
)
BARE_WEEK = re.compile(
    r"(?P<y>\d{4})[-_/ ]?(?P<w>\d\d?)|(?P<w2>\d\d?)[-/](?P<y2>\d{4})"
)
#: A year, and the number of a week in it.
Week = tuple[int, int]


def year_and_week(cell: str) -> Week | None:
    match = WEEK.fullmatch(cell.lower()) or BARE_WEEK.fullmatch(cell)
    if not match:
        return None
    year, number = int(match["y"] or match["y2"]), int(match["w"] or match["w2"])
    if cell.isdigit() and year > 2099:
        return None  # 44991 is a spreadsheet's day number, not week 1 of the year 4499
    return (year, number) if 1 < year < 9999 and 1 <= number <= 53 else None


def first_day(week: Week, week_start: str) -> dt.date | None:
    """The date on which a week starts, or None if its year has no such week."""
    year, number = week
    fourth = dt.date(year, 1, 4)  # always in week 1
    into_week = fourth.weekday() if week_start == "monday" else fourth.isoweekday() % 7
    first = fourth + dt.timedelta(weeks=number - 1, days=-into_week)
    middle = first + dt.timedelta(days=3)
    return first if middle.year == year else None


def week_dates(cells: pd.Series, week_start: str | None) -> list[dt.date | None]:
    """The first day of each cell's week."""
    written = {cell: year_and_week(cell) for cell in cells.unique()}
    weeks = _in_their_own_years([written[cell] for cell in cells])
    distinct = set(filter(None, weeks))
    week_start = week_start or _week_start(distinct, cells)
    days = {week: first_day(week, week_start) for week in distinct}
    return [days[week] if week else None for week in weeks]


def _in_their_own_years(weeks: list[Week | None]) -> list[Week | None]:
    """Mend the week at New Year, where a file gives it the year of one of its days.

    The order of the rows shows it, as in 2020-52, 2021-53, 2021-1.
    """
    runs = [(week, len(list(rows))) for week, rows in groupby(weeks)]
    padded = [None, *(week for week, _ in runs), None]
    mended: list[Week | None] = []
    for place, (week, length) in enumerate(runs):
        neighbours = {padded[place], padded[place + 2]}
        if week:
            year, number = week
            last_december = {(year - 1, number - 1), (year, 1)}
            next_january = [{(year, last), (year + 1, 2)} for last in (52, 53)]
            if number >= 52 and neighbours == last_december:
                week = (year - 1, number)
            elif number == 1 and neighbours in next_january:
                week = (year + 1, number)
            if week != (year, number):
                note(
                    "A week at New Year is written with the year of one of its days. It "
                    "was put between the weeks of the rows on either side."
                )
        mended += [week] * length
    return mended


def _week_start(weeks: set[Week], cells: pd.Series) -> str:
    """Monday, unless the header or the weeks at New Year speak for Sunday."""
    said = meanings(str(cells.name))
    if "mmwr" in said:
        return "sunday"
    if "iso" in said:
        return "monday"
    not_iso = sorted(week for week in weeks if not first_day(week, "monday"))
    not_mmwr = [week for week in weeks if not first_day(week, "sunday")]
    if len(not_mmwr) > len(not_iso):
        return "monday"
    if len(not_iso) > len(not_mmwr):
        year = next(week[0] for week in not_iso if first_day(week, "sunday"))
        reason = f"only they have a week 53 in {year}"
    elif "epi" in said:
        reason = f"the header is {quote(cells.name)}"
    elif _only_iso_has_gap(weeks):
        if "european" in said or cells.str.contains("w", case=False).any():
            note(
                "Read as ISO weeks, which leaves out a week 53. If they are MMWR or epi "
                f"weeks, give {option('week_start', 'sunday')}."
            )
            return "monday"
        reason = "ISO weeks would lack a week 53"
    else:
        return "monday"
    note(
        f"Read as weeks that start on Sunday (MMWR or epi weeks), since {reason}. For "
        f"ISO weeks, give {option('week_start', 'monday')}."
    )
    return "sunday"


def _only_iso_has_gap(weeks: set[Week]) -> bool:
    """Whether weeks that are all but complete from Sunday have more gaps from Monday."""
    gaps = {}
    for week_start in ("monday", "sunday"):
        days = [day for day in (first_day(week, week_start) for week in weeks) if day]
        if not days:
            return False
        gaps[week_start] = (max(days) - min(days)).days // 7 + 1 - len(days)
    return gaps["sunday"] < gaps["monday"] and gaps["sunday"] <= len(weeks) / 20
