import ast
import os
import re
import subprocess
import sys

import jupytext
import nbformat
import pytest

from hawkeslib.teaching.command import main
from hawkeslib.teaching.notebooks import Book
from hawkeslib.teaching.site.offline import needed_files
from hawkeslib.teaching.worksheets import CHAPTERS, RECORD

each = pytest.mark.parametrize("chapter", CHAPTERS)
OFFLINE = """
import socket
def refuse(*_):
    raise AssertionError("a worksheet used the network")
socket.socket.connect = socket.getaddrinfo = refuse
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("worksheets")
    assert main(["worksheets", str(folder)]) == 0
    return folder


def sources(folder, name, kind=None):
    notebook = nbformat.read(folder / f"{name}.ipynb", 4)
    nbformat.validate(notebook)
    return [cell.source for cell in notebook.cells if kind in (None, cell.cell_type)]


@each
def test_only_the_solution_copy_holds_answers(folder, chapter):
    student, solved = (
        sources(folder, f"{chapter}-{c}") for c in ("student", "solutions")
    )
    answers = [
        cell.source
        for page, text in Book().pages.items()
        if f"/{chapter}/" in page and not needed_files(text)
        for block in re.findall(
            r"(?s)\{solution-start\}.*?\n```\n(.*?)```\{solution-end", text
        )
        for cell in jupytext.reads(block, "md:myst").cells
        if "{" not in cell.source or cell.cell_type == "code"
    ]
    assert len(answers) >= 3
    for answer in answers:
        assert answer not in student
        assert answer in solved or "](" in answer or "$$" in answer
    assert sum("Your work goes here" in cell for cell in student) >= 3


@pytest.mark.parametrize("page", [p for p in Book().pages if p.startswith("chapters/")])
def test_notebook_is_plain_markdown_and_python(page):
    for cell in Book().cells(page):
        if cell.cell_type == "code":
            ast.parse(cell.source)
        assert not re.search(
            r"\{(eval|cite:?\w?|eq|ref|term)\}`|(```|:::)\{", cell.source
        )


@each
def test_student_copy_runs_with_no_network(folder, chapter, tmp_path):
    script = tmp_path / "worksheet.py"
    code = sources(folder, f"{chapter}-student", "code")
    script.write_text("\n".join([OFFLINE, *code]), "utf-8")
    nothing = {
        "HAWKESLIB_DATA": "",
        "HAWKESLIB_CACHE": str(tmp_path),
        "MPLBACKEND": "agg",
    }
    result = subprocess.run(
        [sys.executable, script],
        env=os.environ | nothing,
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stderr
    assert "No answer has been filled in" in result.stdout
    assert ": right." not in result.stdout


def test_changed_work_is_never_overwritten(tmp_path, capsys, monkeypatch):
    main(["worksheets", str(tmp_path)])
    mine, untouched = (tmp_path / f"primer-{c}.ipynb" for c in ("student", "solutions"))
    mine.write_text("my work")
    monkeypatch.setattr(Book, "cells", lambda *_, **__: [])  # a new edition
    assert main(["worksheets", str(tmp_path)]) == 0
    assert mine.read_text() == "my work"
    assert f"kept {mine}" in capsys.readouterr().err
    assert nbformat.read(untouched, 4).cells == []

    (tmp_path / RECORD).write_text("damaged")
    assert main(["worksheets", str(tmp_path)]) == 0
    assert mine.read_text() == "my work"


@pytest.mark.parametrize("command", ["worksheets", "build"])
def test_a_file_in_place_of_the_folder(command, tmp_path, capsys):
    (tmp_path / "taken").write_text("mine")
    assert main([command, str(tmp_path / "taken")]) == 1
    assert "is a file" in capsys.readouterr().err
    assert (tmp_path / "taken").read_text() == "mine"
