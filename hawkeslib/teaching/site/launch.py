"""Each page's notebook to download, and its Binder button."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from ..address import binder_url
from ..notebooks import Book, notebook_text


def _load(app: Sphinx) -> None:
    folder = Path(app.srcdir)
    vars(app)["hawkes_book"] = Book(folder) if (folder / "_toc.yml").exists() else None


def _offer(
    app: Sphinx, name: str, _template: str, context: dict[str, Any], _tree: object
) -> None:
    book = vars(app)["hawkes_book"]
    if not book or "{code-cell}" not in book.pages.get(name, ""):
        return
    path = Path(app.outdir) / "_sources" / f"{name}.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(notebook_text(book.cells(name)), "utf-8")
    context["ipynb_source"] = f"{name}.ipynb"  # the theme adds it to the downloads
    if url := binder_url(name, book.folder):
        button = {
            "type": "link",
            "url": url,
            "icon": "fas fa-rocket",
            "label": "binder",
        }
        context["header_buttons"].append(
            button | {"text": "Binder", "tooltip": "Run this page on Binder"}
        )


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _load)
    # After the theme starts its list of buttons, and before it adds the downloads.
    app.connect("html-page-context", _offer, priority=500)
