"""A second column from the same rows: the cases that were infected elsewhere."""

import re
from dataclasses import replace

import pandas as pd

from ..dates.rows import DatedRows
from ..messages import listing, note, option, quote
from ..options import Options
from ..table.numbers import read_numbers, rough_numbers
from ..words import plain
from .columns import choose_count_column, number_columns
from .sums import add_up

YES = re.compile(r"1(\.0)?|y|yes|t|true|ja|oui|si|sim|import.*")


def column_of_all_cases(rows: DatedRows, imported: str, options: Options) -> str | None:
    """The column of counts. One that is the imports plus another holds every case."""
    others = replace(rows, sources=[*rows.sources, imported])
    if options.count is None and options.kind != "cases":
        numbers = rows.table[number_columns(others)].apply(rough_numbers)
        imports = rough_numbers(rows.table[imported])
        for name in numbers:
            is_rest = numbers.drop(columns=name).eq(numbers[name] - imports, axis=0)
            if imports.any() and is_rest.all().any():
                note(f"Took {quote(name)} for the counts: it includes the imports.")
                return name
    name = choose_count_column(others, options)
    if name == imported:
        raise ValueError(
            f"{quote(name)} holds the imports. Name the column of all cases with "
            f"{option('count', 'NAME')}."
        )
    return name


def imports_by_date(
    rows: DatedRows, imported: str, name: str | None, options: Options
) -> tuple[pd.Series, bool]:
    """The imports of each date, and whether the column of counts includes them."""
    cells = rows.table[imported]
    if name is None:
        labels = [label for label in cells.unique() if YES.fullmatch(plain(label))]
        if not labels:
            raise ValueError(
                f"No case is marked 'yes', 1 or 'imported' under {quote(imported)}. "
                f"There are {listing(map(quote, cells.unique()))}."
            )
        note(f"Counted the cases marked {listing(map(quote, labels))} as imported.")
        return add_up(rows, cells.isin(labels).astype(float)), True

    imports = add_up(rows, read_numbers(cells, options.decimal))
    counts = add_up(rows, read_numbers(rows.table[name], options.decimal))
    if "local" in plain(name):
        note(f"Added {quote(imported)} to {quote(name)} to give all the cases.")
        return imports, False
    too_many = imports.index[imports > counts.clip(lower=0)]
    if len(too_many):
        raise ValueError(
            f"On {too_many[0].date()}, {quote(imported)} is above {quote(name)}, which "
            "should include it. Correct that row or, if the counts leave out the imports, "
            "call their column 'local'."
        )
    return imports, True
