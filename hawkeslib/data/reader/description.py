"""What a file holds, for a user who has to choose from it."""

from collections.abc import Callable

import pandas as pd

from .choice.columns import choose_count_column, column_to_compare, number_columns
from .choice.groups import Groups, label_columns
from .choice.relations import column_table
from .dates.columns import date_columns, date_table
from .dates.rows import DatedRows
from .messages import Question, listing, option, quote
from .options import Options

MOST = 60  # lines in one table


class Description(str):
    """Text that a notebook shows as it stands, with no quotation marks."""

    def __repr__(self) -> str:
        return str(self)


def describe_rows(rows: DatedRows, options: Options) -> list[str]:
    """A paragraph each for the dates, the columns of numbers and the groups."""
    parts = [
        f"{len(rows.dates):,} rows on {rows.dates.nunique():,} dates, from "
        f"{rows.dates.min().date()} to {rows.dates.max().date()} by "
        f"{quote(rows.cells.name)}."
    ]
    dates = date_columns(rows.table)
    if len(dates) > 1:
        parts.append(
            f"Columns of dates:\n{date_table(rows.table[dates], options.date_order)}\n"
            f"Name one with {option('date', 'NAME')}."
        )
    names = number_columns(rows)
    if names:
        over = "" if rows.dates.is_unique else ", over all the rows of each date"
        parts.append(f"Columns of numbers{over}:\n{column_table(rows, names, MOST)}")
        if options.count is None:
            parts[-1] += f"\nName one with {option('count', 'NAME')}."
    try:
        count = choose_count_column(rows, options)
    except Question:
        count = column_to_compare(rows, names) if names else None
    if count is not None and not rows.dates.is_unique:
        groups = Groups.of(rows, count, options)
        parts.append(
            f"Groups:\n{groups.how_to_choose(options, MOST)}\n{groups.how_to_add()}"
        )
    elif labels := label_columns(rows)[0]:
        lines = ["As a list of cases, the rows of each group:"]
        for name in labels[:MOST]:
            sizes = rows.table[name].value_counts().items()
            shown = [f"{quote(label)} ({size:,})" for label, size in sizes]
            lines.append(f"  {quote(name)}: {listing(shown, 5)}")
        parts.append("\n".join(lines))
    return parts


def outcome(read: Callable[[], pd.Series]) -> str:
    """What a reading gives, or the first line of each doubt that stops it."""
    try:
        counts = read()
    except ValueError as error:
        doubts = [text.split("\n")[0] for text in str(error).split("\n\n")]
        return "\n".join(["It cannot be read as it stands.", *doubts])
    unit = "day" if counts.attrs["step"] == 1 else "week"
    result = f"It reads as {counts.sum():,.0f} cases in {len(counts):,} {unit}(s)."
    return "\n".join([result, *counts.attrs["warnings"]])
