"""The Sphinx extension that turns the chapters into the site."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from . import freshness, ledger, offline, pictures


def _strict(app: Sphinx, *_: object) -> None:
    """Make warnings fail the build, however it was started."""
    app.warningiserror = not app.keep_going


def _assets(app: Sphinx) -> None:
    app.config.html_static_path.append(str(Path(__file__).parent / "static"))
    app.add_css_file("hawkes.css")
    app.add_js_file("explore.js", loading_method="defer")
    app.add_js_file("ledger.js", loading_method="defer")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", _strict)
    app.connect("builder-inited", _assets)
    for part in (offline, pictures, ledger, freshness):
        part.setup(app)
    return {"env_version": 1, "parallel_read_safe": False}
