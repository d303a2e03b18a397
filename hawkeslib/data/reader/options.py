"""The arguments of `read_counts`. The command reads this file without pandas."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

from .messages import option, quote

CHOICES = {
    "kind": ("new", "totals", "cases"),
    "date_order": ("dmy", "mdy", "ymd"),
    "week_start": ("monday", "sunday"),
    "duplicates": ("sum", "parts", "all", "first", "last"),
    "falls": ("missing", "zero", "backdate"),
    "missing": ("keep", "zero"),
    "decimal": (".", ","),
}


@dataclass(frozen=True)
class Options:
    """What the user has said about a file. `read_counts` describes each field."""

    date: str | int | None = None
    count: str | int | None = None
    where: Mapping[str, object] = field(default_factory=dict)
    kind: str | None = None
    start: dt.datetime | None = None
    end: dt.datetime | None = None
    weekly: bool = False
    date_order: str | None = None
    week_start: str | None = None
    duplicates: str | None = None
    falls: str | None = None
    missing: str | None = None
    sheet: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            given = getattr(self, name)
            if given not in (None, *allowed):
                raise ValueError(f"Give {option(name, *allowed)}, not {quote(given)}.")
        for name in ("date", "count"):
            if isinstance(getattr(self, name), list | tuple | set):
                raise ValueError(
                    f"{name} takes one column, as in {option(name, 'NAME')}. To combine "
                    "several, make a new column in the file."
                )
        if not isinstance(self.where, Mapping):
            raise TypeError('where must be a dict, such as {"region": "North"}.')
        if self.weekly not in (True, False, None):
            raise TypeError(f"weekly must be True or False, not {quote(self.weekly)}.")
        if self.kind == "cases" and self.count is not None:
            raise ValueError(
                f"{option('kind', 'cases')} counts rows, so it takes no count column."
            )


def midnight(name: str, value: str | dt.date | None) -> dt.datetime | None:
    """The argument ``start`` or ``end``, in a form that compares with timestamps."""
    if value is None:
        return None
    try:
        day = dt.date.fromisoformat(str(value)[:10])
    except ValueError:
        raise ValueError(
            f"{quote(value)} is not a date like {option(name, '2020-03-14')}."
        ) from None
    return dt.datetime.combine(day, dt.time())
