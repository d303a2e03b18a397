"""The time for each live widget to redraw, on the pages that need no download."""

import contextlib
import io
import time
from typing import Any

import numpy as np

from hawkeslib.teaching import widgets
from hawkeslib.teaching.notebooks import Book
from hawkeslib.teaching.site.offline import needed_files


def _redraw(box: Any) -> float:
    control, times = box.children[0], []
    for _ in range(5):
        start = time.perf_counter()
        control.index = (control.index + 1) % len(control.options)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def main() -> None:
    print("\nLive widgets: redraw in the kernel")
    book, found = Book(), []
    times: list[float] = []
    vars(widgets)["display"] = lambda box: times.append(_redraw(box))
    for page, text in book.pages.items():
        if "hl.explore" not in text or needed_files(text):
            continue
        times.clear()
        code = [
            c.source for c in book.cells(page, solutions=False) if c.cell_type == "code"
        ]
        with (
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()),
        ):
            exec("\n".join(code), {"__name__": "__main__"})
        print(f"  {page:36} {'  '.join(f'{t:.2f} s' for t in times)}")
        found += times
    print(
        f"  => median {np.median(found):.2f} s, slowest {max(found):.2f} s (aim: 0.2)"
    )
