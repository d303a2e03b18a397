"""Which column holds the counts."""

import pandas as pd

from ..dates.rows import DatedRows
from ..dates.spelling import looks_like_date
from ..messages import Question, note, option, quote
from ..options import Options
from ..table.layout import column, mostly, sample
from ..table.numbers import rough_numbers, values
from ..words import CALENDAR, COUNTED, meanings
from .groups import Groups, label_columns
from .relations import column_table


def choose_count_column(rows: DatedRows, options: Options) -> str | None:
    """The one column that can hold the counts, or None if each row is one case."""
    if options.kind == "cases":
        return None
    named = options.count
    if not named and rows.table.attrs.get("across"):
        named = "count"
    if named is not None:
        name = column(rows.table, named)
        if name == rows.cells.name:
            raise ValueError(
                f"{quote(name)} holds the dates, so it cannot hold the counts."
            )
        return name

    roles = _roles(rows)
    found = [name for name in roles if roles[name] == "whole"]
    if not any(meanings(name) & COUNTED for name in found):
        if _is_list(rows, set(roles.values())):
            if options.kind:
                raise ValueError(
                    f"No column holds counts. Give {option('count', 'NAME')}."
                )
            if found:
                note(
                    "No column is named as a count, so each row is counted as one case."
                )
            return None
        if "person" in roles.values() and found:
            raise _which_column(rows, found, options)
    # Failing a column of whole numbers, reading a faulty one will name the cell at fault.
    found = found or [name for name in roles if roles[name] == "faulty"][:1]
    found = found or [name for name in roles if roles[name] == "per week"]

    varying = _without_codes(rows, found) if len(found) > 1 else []
    if len(varying) == 1:
        note(
            f"Took {quote(varying[0])} for the counts: no other changes with the date."
        )
        return varying[0]
    if len(found) == 2:
        found = _without_its_running_total(rows, found, options)
    if len(found) != 1:
        raise _which_column(rows, found or number_columns(rows), options)
    return found[0]


def _is_list(rows: DatedRows, roles: set[str]) -> bool:
    """Whether each row is one case, in a table where no column is named as a count."""
    repeats = not rows.keys().is_unique
    gaps = rows.dates.sort_values().diff().dt.days
    regular = len(gaps) >= 10 and not repeats and gaps.isin([1, 7]).mean() > 0.8
    if regular and "identifier" not in roles and len(number_columns(rows)) > 1:
        return False  # a table with a column for each age
    if {"person", "identifier"} <= roles:
        return repeats or "whole" not in roles
    if roles & {"whole", "faulty"}:
        return False
    return bool(roles & {"person", "identifier"}) or not rows.dates.is_unique


def number_columns(rows: DatedRows) -> list[str]:
    """The columns that hold mostly numbers, other than dates."""
    table = rows.table.drop(columns=rows.sources)
    samples = {name: sample(table[name]) for name in table}
    return [
        name
        for name, cells in samples.items()
        if mostly(values, cells)
        and not (cells[2:] and all(map(looks_like_date, cells)))
    ]


def _roles(rows: DatedRows) -> dict[str, str]:
    """What each column is: whole, faulty, per week, person, identifier or other."""
    numeric = number_columns(rows)
    repeats = not rows.keys().is_unique

    def role(name: str, cells: pd.Series) -> str:
        said, some = meanings(name), sample(cells)
        counted = "count" in said or (said & COUNTED and not said & {"id", "date"})
        if not counted:
            if "id" not in said and "person" in said:
                return "person"
            if "id" not in said and said & (CALENDAR | {"other"}):
                return "per week" if "per" in said and said & CALENDAR else "other"
            labelled = "index" in said or name == "#"
            if "id" in said or (labelled and repeats and cells.is_unique):
                return "identifier" if cells.is_unique else "other"
            numbers = pd.to_numeric(cells, errors="coerce")
            run = numbers.is_unique and numbers.max() - numbers.min() == len(cells) - 1
            row_numbers = run and (labelled or repeats or len(numeric) > 1)
            if row_numbers or name not in numeric:
                return "other"
        whole = [any(v % 1 == 0 for v in found) for found in map(values, some) if found]
        return "whole" if mostly(bool, whole) else "faulty"

    table = rows.table.drop(columns=rows.sources)
    return {name: role(name, table[name]) for name in table}


def column_to_compare(rows: DatedRows, names: list[str]) -> str:
    """The column that shows the groups' sizes, until the user has named the counts."""
    named = [name for name in names if meanings(name) & COUNTED]
    return (named or _without_codes(rows, names))[0]


def _without_codes(rows: DatedRows, names: list[str]) -> list[str]:
    """Leave out the columns with one number for each group, such as its code."""
    labels = [rows.table[name] for name in label_columns(rows)[0]]
    labels = [cells for cells in labels if len(cells) >= 3 * cells.nunique()]

    def is_code(cells: pd.Series) -> bool:
        if cells.nunique() == 1:  # as when one group has been picked
            return (
                len(cells) >= 10 and rows.dates.is_unique and any(values(cells.iloc[0]))
            )
        return any(cells.groupby(label).nunique().max() == 1 for label in labels)

    kept = [n for n in names if meanings(n) & COUNTED or not is_code(rows.table[n])]
    return kept or names


def _without_its_running_total(
    rows: DatedRows, names: list[str], options: Options
) -> list[str]:
    """Of new counts beside their own running total, the first. Both say the same."""
    table = rows.in_order([]).table
    one, other = (rough_numbers(table[name], options.decimal) for name in names)
    for new, total in ((one, other), (other, one)):
        if len(new) > 2 and (total.diff() == new).iloc[1:].all():
            return [str(new.name)]
    return names


def _which_column(rows: DatedRows, names: list[str], options: Options) -> Question:
    as_cases = f"If each row is one case, give {option('kind', 'cases')}."
    if not names:
        return Question(f"No column holds counts. {as_cases}")
    named = any(meanings(name) & COUNTED for name in names)
    maybe_list = not named and (len(names) == 1 or not rows.keys().is_unique)
    doubt = "which column holds the counts"
    if maybe_list:
        doubt = f"whether each row is one case, or {doubt}"
    others = [name for name in number_columns(rows) if name not in names]
    table = column_table(rows, names + others, most=20)
    lines = [f"The file does not say {doubt}.", table]
    lines.append(
        f"Name one with {option('count', 'NAME')}. For a running total, add "
        f"{option('kind', 'totals')}."
    )
    if maybe_list:
        lines.append(as_cases)

    shown = column_to_compare(rows, names)
    groups = Groups.of(rows, shown, options)
    if groups.key:
        lines.append(f"Those totals add up several groups. Going by {quote(shown)}:")
        lines.append(groups.how_to_choose(options))
        # With further columns, an overlap in this one may say nothing of the counts.
        lines.append(groups.how_to_add(checked=len(names) == 1))
    return Question("\n".join(lines))
