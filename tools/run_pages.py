"""Run pages as Jupyter would, each in a fresh kernel, and print their time and memory.

Arguments name pages, such as chapters/primer/model. With none, every page is run.
"""

import sys
import time

import nbformat
from nbclient import NotebookClient

from hawkeslib.teaching.notebooks import Book, notebook_text

PEAK = "import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
PER_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024


def main() -> None:
    book = Book()
    for page in sys.argv[1:] or [p for p in book.pages if p.startswith("chapters/")]:
        cells = [*book.cells(page), nbformat.v4.new_code_cell(PEAK)]
        notebook = nbformat.reads(notebook_text(cells), 4)
        start = time.perf_counter()
        NotebookClient(notebook, timeout=1800).execute()
        peak = int(notebook.cells[-1].outputs[0].text) / PER_MEGABYTE
        print(
            f"{page:36} {time.perf_counter() - start:4.0f} s {peak:5.0f} MB", flush=True
        )


if __name__ == "__main__":
    main()
