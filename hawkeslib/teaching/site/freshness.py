"""Running a page again when the library, its claims or its data have changed."""

import hashlib
from functools import cache
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from ...data.catalogue import DATA
from .ledger import claims
from .offline import available
from .state import page, pages


@cache
def _library() -> str:
    files = [
        *Path(__file__).parents[2].rglob("*.py*"),
        *(DATA / "outbreaks").glob("*.csv"),
        *(DATA / "answers").glob("*.toml"),
        DATA / "catalogue.toml",
    ]
    digest = hashlib.sha256()
    for path in sorted(path for path in files if "__pycache__" not in path.parts):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def _fingerprint(app: Sphinx, name: str) -> str:
    # Cards are drawn when a page is written, so of a claim only what a cell can read
    # counts here: editing a note or recording a value runs nothing.
    printed = [(c.id, c.published) for c in claims(app).values() if c.page == name]
    present = [available(file) for file in page(app.env, name).needs]
    return repr((_library(), printed, present))


def _outdated(
    app: Sphinx, env: BuildEnvironment, _added: set, _changed: set, removed: set
) -> list[str]:
    return [
        name
        for name, record in pages(env).items()
        if name not in removed and record.fingerprint != _fingerprint(app, name)
    ]


def _stamp(app: Sphinx, _tree: nodes.document) -> None:
    page(app.env, app.env.docname).fingerprint = _fingerprint(app, app.env.docname)


def _forget(_app: Sphinx, env: BuildEnvironment, name: str) -> None:
    pages(env).pop(name, None)


def setup(app: Sphinx) -> None:
    app.connect("env-get-outdated", _outdated)
    app.connect("env-purge-doc", _forget)
    app.connect("doctree-read", _stamp)
