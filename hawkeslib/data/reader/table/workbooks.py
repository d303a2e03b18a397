"""Excel workbooks, as the same rows of text that a CSV file gives."""

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator, Sequence

from ..dates.spelling import looks_like_date
from ..messages import (
    MAX_BYTES,
    MAX_CELLS,
    check_size,
    listing,
    note,
    option,
    quote,
    too_large,
)

#: The cells of each row, by the row's number in the file.
Rows = dict[int, list[str]]
Sheets = dict[str, Iterator[Sequence[object]]]


def _text(value: object) -> str:
    if isinstance(value, float):  # six places, so that 1.204 cannot pass for 1,204
        return f"{value:.6f}".removesuffix(".000000")
    return "" if value is None else str(value)


def _xlsx(content: bytes) -> Sheets:
    import openpyxl  # type: ignore[import-untyped]

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    return {sheet.title: sheet.iter_rows(values_only=True) for sheet in book.worksheets}


def _xls(content: bytes) -> Sheets:
    import xlrd  # type: ignore[import-untyped]

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ragged_rows=True
    )

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    return {s.name: ([*map(value, row)] for row in s.get_rows()) for s in book.sheets()}


def _asked_for(sheet: str | None, names: list[str]) -> list[str]:
    """The sheet of that name, whatever its case and stray spaces, or with none, all."""
    if sheet is None:
        return names
    if sheet in names:
        return [sheet]
    wanted = str(sheet).strip().casefold()
    return [name for name in names if name.strip().casefold() == wanted]


def read_workbook(content: bytes, sheet: str | None) -> Rows:
    """Read the named sheet, or else the only one that holds a table."""
    modern = content.startswith(b"PK")
    found: dict[str, Rows] = {}
    size = cells = 0
    try:
        if modern:
            size = sum(
                p.file_size for p in zipfile.ZipFile(io.BytesIO(content)).filelist
            )
        with warnings.catch_warnings(action="ignore"):  # about styles and the like
            sheets = {} if size > MAX_BYTES else (_xlsx if modern else _xls)(content)
            for name in _asked_for(sheet, list(sheets)):
                found[name] = {}
                for number, row in enumerate(sheets[name], 1):
                    if (cells := cells + max(len(row), 1)) > MAX_CELLS:
                        break
                    if any(texts := [_text(value) for value in row]):
                        found[name][number] = texts
    except Exception:  # the two libraries raise dozens of kinds for a broken file
        raise ValueError(
            "The file is not a workbook, is damaged, or needs a password. Save the "
            "table as CSV."
        ) from None
    if size > MAX_BYTES:
        raise too_large(f"{MAX_BYTES // 10**6} MB, unpacked")
    check_size(cells, 1)

    def dates(rows: Rows) -> int:
        top = itertools.islice(rows.values(), 100)
        return sum(looks_like_date(cell) for row in top for cell in row[:40])

    names = [n for n in found if dates(found[n]) > 1] or [n for n in found if found[n]]
    if len(names) > 1 or (not found and sheets):
        sizes = [
            quote(name) + (f" ({len(found[name]):,} rows)" if name in found else "")
            for name in dict.fromkeys([*names, *sheets])
        ]
        absent = "" if found else f"There is no sheet {quote(sheet)}.\n"
        raise ValueError(
            f"{absent}The workbook has the sheets {listing(sizes, 20)}.\n"
            f"Name one with {option('sheet', 'NAME')}."
        )
    if not names:
        return {}
    if sum(map(bool, found.values())) > 1:
        note(f"Read the sheet {quote(names[0])}, the only one with a run of dates.")
    rows = found[names[0]]
    width = max(map(len, rows.values()))
    check_size(len(rows), width)
    return {number: row + [""] * (width - len(row)) for number, row in rows.items()}
