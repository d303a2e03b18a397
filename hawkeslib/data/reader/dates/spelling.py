"""Dates in their many spellings. One column is read by one rule."""

import datetime as dt
import re

import pandas as pd

from ..messages import Question, note, option, quote
from ..words import calendar_words, meanings, plain
from .week_numbers import WEEK, week_dates, year_and_week

TIME = re.compile(
    r"(?:t|,? (?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?"
    r"(?P<zone> ?(?:z|utc|gmt|[a-z]{1,3}t)? ?(?:[+-]\d\d:?(?:\d\d)?(?!\d))?)"
)
#: Three numbers, or two and the name of a month.
Parts = tuple[list[str], str]


def _parts(cell: str) -> Parts | None:
    if len(cell) > 70:
        return None
    text = re.sub("[年月日년월일]", " ", TIME.sub(" ", plain(cell))).strip(" *†")
    if packed := re.fullmatch(r"((?:1[89]|20)\d\d)([01]\d)([0-3]\d)", text):
        return list(packed.groups()), ""
    numbers, words = re.findall(r"\d+", text), re.findall(r"[^\W\d_]+", text)
    sizes = "".join(str(min(len(number), 9)) for number in numbers)
    if not re.fullmatch("4[12]{1,2}|[12]{1,2}[24]", sizes) or re.search(
        "[;|\t:]", text
    ):
        return None
    _, months, others = calendar_words() if words else ([], set(), set())
    if not all(word in months or word in others for word in words):
        return None
    if len(numbers) == 3:  # spaces alone would let "1 23 45" pass for a date
        joined = re.search(r"\d ?([-/._]) ?\d+ ?\1 ?\d", text) or text != plain(cell)
        return (
            (numbers, "") if joined or re.fullmatch(r"\d{4} \d\d \d\d", text) else None
        )
    named = [word for word in words if word in months]
    return (numbers, named[-1]) if named else None


def looks_like_date(cell: str) -> bool:
    return bool(WEEK.fullmatch(cell.lower()) or _parts(cell))


def _day(numbers: list[str], month: int, order: str) -> dt.date | None:
    if len(numbers[0]) == 4:
        order = "ymd"
    elif len(numbers[-1]) == 4 and order == "ymd":
        return None
    part = dict(zip(order.replace("m", "") if month else order, numbers, strict=True))
    year = int(part["y"])
    if len(part["y"]) < 4:
        year += 2000 if year < 69 else 1900
    try:
        return dt.date(year, month or int(part["m"]), int(part["d"]))
    except ValueError:
        return None


def serial(cell: str) -> dt.date | None:
    """A spreadsheet's day number (1954 to 2064), or Unix seconds or milliseconds."""
    if re.fullmatch(r"[2-5]\d{4}([.,]\d+)?", cell):
        return dt.date(1899, 12, 30) + dt.timedelta(int(cell[:5]))
    if re.fullmatch(r"1\d{9}(\d{3})?(\.\d+)?", cell):
        return dt.date(1970, 1, 1) + dt.timedelta(int(cell[:10]) // 86400)
    return None


def _months(words: set[str]) -> dict[str, int]:
    """Month numbers, in the language that knows most of the words."""
    languages = calendar_words()[0] if words else [{}]
    known = [{w: names[w] for w in words if w in names} for names in languages]
    best = max(known, key=len)
    for other in known:
        if other.keys() == best.keys() and other != best:
            raise ValueError(
                f"{quote(min(w for w in best if best[w] != other[w]))} names different "
                "months in different languages. Write the dates as 2020-03-14."
            )
    return best


def _by_order(cells: pd.Series, parts: dict[str, Parts], order: str | None) -> dict:
    months = _months({word for _, word in parts.values() if word})
    readings = {
        o: {
            cell: day
            for cell, (numbers, word) in parts.items()
            if (not word or word in months)
            and (day := _day(numbers, months.get(word, 0), o))
        }
        for o in ([order] if order else ["dmy", "mdy", "ymd"])
    }

    def span(o: str) -> int:
        days = readings[o].values()
        return (max(days) - min(days)).days if days else 0

    most = max(map(len, readings.values()))
    fits = [o for o in readings if len(readings[o]) == most]
    # With two-digit years, taking the day for the year puts every row in another year.
    fits = [o for o in fits if span(o) < max(20 * min(map(span, fits)), 365)]
    if fits[1:] and fits[-1] == "ymd" and span("ymd") >= span(fits[0]):
        fits.pop()
    chosen = readings[fits[0]]
    for other in fits[1:]:
        unclear = [cell for cell in chosen if chosen[cell] != readings[other].get(cell)]
        if not unclear:
            continue
        cell, remedy = unclear[0], option("date_order", fits[0], other)
        if all(c.count(".") > 1 for c in unclear) and span(fits[0]) < span(other):
            note(f"Read {quote(cell)} as {chosen[cell]}. To be sure, give {remedy}.")
            continue
        lines = [
            f"The dates fit two orders, as {quote(cell)} in row "
            f"{(cells == cell).idxmax()} does."
        ]
        orders = sorted([fits[0], other], key=span)
        for each in orders:
            first, last = min(readings[each].values()), max(readings[each].values())
            lines.append(
                f"With {option('date_order', each)} they run from {first} to {last}."
            )
        raise Question("\n".join(lines), date_order=orders[0])
    if brief := [c for c in chosen if max(map(len, parts[c][0])) < 4]:
        note(
            f"The years have two digits: read {quote(brief[0])} as {chosen[brief[0]]}."
        )
    return chosen


def read_dates(
    cells: pd.Series, order: str | None, week_start: str | None = None
) -> tuple[pd.Series, bool]:
    """Each cell's date, or NaT; and whether the cells name weeks."""
    distinct = [cell for cell in cells.unique() if cell]
    written = {cell: _parts(cell) for cell in distinct}
    parts = {cell: found for cell, found in written.items() if found}
    if _name_weeks(distinct, str(cells.name), days_written=len(parts)):
        dates = pd.Series(week_dates(cells, week_start), cells.index, name=cells.name)
        return dates.astype("datetime64[s]"), True

    days = {cell: serial(cell) for cell in distinct if serial(cell)}
    if days:
        cell = next(iter(days))
        note(f"Read numbers as dates: {cell} is {days[cell]}.")
    days |= _by_order(cells, parts, order)
    times = (TIME.search(cell.lower()) for cell in parts)
    if any(t and t["zone"].strip() and "00:00" not in t[0][:7] for t in times):
        note("Times and time zones are ignored: each row counts on its written date.")
    return cells.map(days).astype("datetime64[s]"), False


def _name_weeks(cells: list[str], header: str, days_written: int) -> bool:
    """Whether cells such as 2020-11 are weeks, and not months or slips."""
    weeks = list(filter(None, map(year_and_week, cells)))
    return len(weeks) > days_written and (
        bool(meanings(header) & {"week", "maybe week"})
        or any(WEEK.fullmatch(cell.lower()) for cell in cells)
        or any(number > 13 for _, number in weeks)
    )
