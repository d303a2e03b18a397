"""Student and solution notebooks for each chapter, from its own pages."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path

from .files import make_folder, write_whole
from .notebooks import Book, notebook_text
from .site.offline import needed_files

CHAPTERS = ("primer", "escobar", "browning", "garetto", "zino", "comparison")
#: Holds the hash of each file as it was written, so that a change can be seen.
RECORD = ".hawkeslib-worksheets.json"


def _worksheets(book: Book) -> Iterator[tuple[str, str]]:
    for chapter in CHAPTERS:
        pages = [
            page
            for page, text in book.pages.items()
            if page.startswith(f"chapters/{chapter}/") and not needed_files(text)
        ]
        for copy, solutions in (("student", False), ("solutions", True)):
            cells = [c for page in pages for c in book.cells(page, solutions=solutions)]
            yield f"{chapter}-{copy}.ipynb", notebook_text(cells)


def _read_record(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return {}  # then every file that differs counts as changed, and is kept


def write_worksheets(folder: Path) -> Iterator[tuple[Path, bool]]:
    """Yield each worksheet's path, and whether it was written or kept as changed."""
    make_folder(folder)
    record = _read_record(folder / RECORD)
    for name, text in _worksheets(Book()):
        path, fresh = folder / name, hashlib.sha256(text.encode()).hexdigest()
        ours = not path.is_symlink() and (
            not path.exists()
            or hashlib.sha256(path.read_bytes()).hexdigest()
            in (fresh, record.get(name))
        )
        if ours:
            write_whole(path, text)
            record[name] = fresh
            write_whole(folder / RECORD, json.dumps(record, indent=1))
        yield path, ours
