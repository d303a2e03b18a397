"""Pages whose data is missing: shown unexecuted, under a notice."""

import os
import re
from functools import cache
from pathlib import Path

import requests
import yaml
from sphinx.application import Sphinx
from sphinx.util import logging

from ...data.catalogue import DataUnavailableError, fetch, source
from .state import page

logger = logging.getLogger(__name__)
FRONT_MATTER = re.compile(r"\A---\n(.*?)\n---\n", re.DOTALL)
_unreachable: list[str] = []  # once the server fails to answer, do not wait again


def needed_files(text: str) -> list[str]:
    """The downloads that a page lists in its front matter."""
    match = FRONT_MATTER.match(text)
    return (
        yaml.safe_load(match[1]).get("hawkeslib", {}).get("data", []) if match else []
    )


@cache
def available(name: str) -> bool:
    try:
        fetch(name, download=not _unreachable)
    except DataUnavailableError as error:
        if isinstance(error.__cause__, requests.ConnectionError | requests.Timeout):
            _unreachable.append(name)
        logger.info(f"\n{error}")
        return False
    return True


def _notice(missing: list[str]) -> str:
    files = ", ".join(
        f"[`{name}`]({source('downloads', name).url})" for name in missing
    )
    return (
        "\n\n:::{admonition} This page was not run\n:class: warning not-run\n"
        f"The build could not get {files}. The code is shown without its output, and "
        "computed numbers in the text read “[not run]”. To run it, save what is missing "
        "in a folder, set the environment variable `HAWKESLIB_DATA` to that folder, and "
        "build again.\n:::\n"
    )


def _prepare(app: Sphinx, name: str, content: list[str]) -> None:
    record, match = page(app.env, name), FRONT_MATTER.match(content[0])
    record.needs = needed_files(content[0])
    record.missing = [file for file in record.needs if not available(file)]
    if not (match and record.missing):
        return
    header = yaml.safe_load(match[1])
    header.setdefault("mystnb", {})["execution_mode"] = "off"
    header["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    body = re.sub(r"\{eval\}`[^`]*`", r"\\[not run\\]", content[0][match.end() :])
    body = re.sub(
        r"(?m)^# .*$", lambda title: title[0] + _notice(record.missing), body, count=1
    )
    content[0] = f"---\n{yaml.safe_dump(header)}---\n{body}"


def _absolute_folders(_app: Sphinx) -> None:
    """Kernels start in each page's folder, where a relative path would not work."""
    for variable in ("HAWKESLIB_DATA", "HAWKESLIB_CACHE"):
        if folder := os.environ.get(variable):
            os.environ[variable] = str(Path(folder).expanduser().resolve())


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _absolute_folders)
    app.connect("source-read", _prepare)
