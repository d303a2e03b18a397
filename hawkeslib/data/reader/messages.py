"""The reader's limits, and the wording shared by its errors and warnings."""

import shlex
from collections.abc import Iterable
from contextvars import ContextVar

MAX_BYTES = 50_000_000
MAX_CELLS = 5_000_000
MAX_COLUMNS = 10_000
MAX_YEARS = 100
MAX_COUNT = 10**10

#: Set by the command, so that a remedy names a flag and not a Python argument.
as_flags = ContextVar("as_flags", default=False)
#: The warnings of the reading in progress.
notes: ContextVar[list[str]] = ContextVar("notes")


def note(text: str) -> None:
    notes.get().append(text)


def option(name: str, *values: str) -> str:
    """How the user would set an argument to one of these values."""
    if as_flags.get():
        flag = "--" + name.replace("_", "-")
        return f"{flag} {_either([shlex.quote(short(value)) for value in values])}"
    if name == "where":
        return "where={{{!r}: {!r}}}".format(*map(short, values[0].split("=", 1)))
    return f"{name}={_either([quote(value) for value in values])}"


def _either(texts: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(texts[:-1]), texts[-1]]))


def short(text: object) -> str:
    """Text from a file, made fit for one line of a terminal."""
    line = "".join(c if c.isprintable() else " " for c in str(text)[:81])
    return line if len(line) <= 80 else line[:79] + "…"


def quote(text: object) -> str:
    return repr(short(text))


def listing(items: Iterable[object], most: int = 8) -> str:
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def too_large(what: str) -> ValueError:
    return ValueError(
        f"The file is past the limit of {what}. Save only the rows and columns that "
        "you need."
    )


def check_size(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise too_large(f"{MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns")
