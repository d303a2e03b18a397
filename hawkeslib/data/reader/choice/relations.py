"""The evidence on each column of numbers: its total, and how it follows from others."""

import numpy as np
import pandas as pd

from ..dates.rows import DatedRows
from ..messages import grid, listing, quote
from ..table.numbers import rough_numbers
from .groups import climbs, label_columns
from .matching import blend

MAX_COMPARED = 60  # columns
MAX_ROWS = 5_000
MOST = 0.75  # a relation must hold on more than this share of the rows


def column_table(rows: DatedRows, names: list[str], most: int) -> str:
    """A line for each column, in the file's order. Constant ones are set apart."""
    rows = rows.in_order(label_columns(rows)[1])
    numbers = (
        rows.table[names[:MAX_COMPARED]].apply(rough_numbers).reset_index(drop=True)
    )
    by_date = numbers.groupby(rows.dates.to_numpy()).sum(min_count=1)
    found = _relations(numbers.iloc[-MAX_ROWS:])
    lines, constant = [], []
    for name in numbers:
        known = by_date[name].dropna()
        if numbers[name].nunique() == 1 and numbers[name].count() > 1:
            constant.append(f"{quote(name)} is always {numbers[name].max():,.10g}")
            continue
        if len(known) > 2 and known.nunique() == 1:  # as a sum of codes is
            found[name] = "the same on every date"
        elif climbs(known) or climbs(numbers[name]):
            found.setdefault(name, "hardly ever falls")
        last = "  ".join(f"{round(value, 2):,.10g}" for value in known.iloc[-3:])
        lines.append([name, known.sum(), last, found.get(name, "")])
    table = pd.DataFrame(lines, columns=["column", "total", "last values", "found"])
    if len(table) > most:  # a part is shown after the sums
        table = table.sort_values(
            "found", key=lambda f: f.str.startswith("part"), kind="stable"
        )
    text = [grid(table, most)] if lines else []
    text += [f"{listing(constant, 3)}."] if constant else []
    if names[MAX_COMPARED:]:
        text.append(f"Not looked at: {listing(map(quote, names[MAX_COMPARED:]), 3)}.")
    return "\n".join(text)


def _relations(numbers: pd.DataFrame) -> dict[str, str]:
    """How each column follows from others, for rows in order of group and date."""
    varied = numbers.loc[:, numbers.nunique() > 2]
    found: dict[str, str] = {}
    closest = dict.fromkeys(varied, MOST)
    for source, new in varied.items():
        made = {f"{days}-day sum": new.rolling(days).sum() for days in (7, 14)}
        made["7-day average"] = new.rolling(7).mean()
        # Any column is the running total of its own changes, and these go both ways.
        changes = (new < 0).mean() > 1 - MOST
        for name, other in varied.drop(columns=source).items():
            fits = {how: _agreement(other, expected) for how, expected in made.items()}
            fits["running total"] = _agreement(other.diff(), new)
            how = max(fits, key=fits.__getitem__)
            if fits[how] > closest[name] and changes and how == "running total":
                found[source] = f"change in {quote(name)}"
            elif fits[how] > closest[name]:
                found[name], closest[name] = f"{how} of {quote(source)}", fits[how]

    sizes = varied.sum().sort_values()
    for place, name in list(enumerate(sizes.index))[2:]:
        smaller = varied[sizes.index[:place]].fillna(0)
        weights = blend(varied[name].to_numpy(), smaller.to_numpy().T)
        parts = [part for part in varied if part in smaller.columns[weights > 0.5]]
        if (
            len(parts) > 1
            and _agreement(varied[name], smaller[parts].sum(axis=1)) > MOST
        ):
            found.setdefault(name, f"sum of {listing(map(quote, parts), 2, ' + ')}")
            for part in parts:
                found.setdefault(part, f"part of {quote(name)}")
    return found


def _agreement(one: pd.Series, other: pd.Series) -> float:
    """The share of the rows with cases on which two columns agree, up to rounding."""
    gaps = np.abs(one.to_numpy() - other.to_numpy())[np.abs(other.to_numpy()) >= 1]
    gaps = gaps[~np.isnan(gaps)]
    return float(np.mean(gaps <= 0.5)) if len(gaps) >= 3 else 0.0
