"""The book's pages as plain notebooks, which need no extension of Jupyter."""

import posixpath
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import jupytext
import nbformat
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex.database import parse_file
from pybtex.richtext import Text

from ..data.catalogue import ROOT
from .address import book_url

Cell = nbformat.NotebookNode
EQUATION = re.compile(r"\n\$\$ \(([\w-]+)\)")
EXERCISE = re.compile(r"```\{exercise\} ([^\n]*)\n:label: (\S+)\n")
DIRECTIVE = re.compile(
    r"(?ms)^(```|:::)\{([\w-]+)\} ?([^\n]*)\n((?::\w+:[^\n]*\n)*)(.*?)^\1$"
)
EVAL = re.compile(r"\{eval\}`([^`]*)`")
FOLDED = {"jupyter": {"source_hidden": True}}


class Book:
    """The pages in a folder, with the numbers and names that they refer to."""

    def __init__(self, folder: Path = ROOT) -> None:
        self.folder, self.url = folder, book_url(folder)
        toc = yaml.safe_load((folder / "_toc.yml").read_text("utf-8"))
        names = [entry["file"] for part in toc["parts"] for entry in part["chapters"]]
        self.pages = {n: (folder / f"{n}.md").read_text("utf-8-sig") for n in names}
        text = "".join(self.pages.values())
        equations = enumerate(EQUATION.findall(text), 1)
        exercises = enumerate(EXERCISE.findall(text), 1)
        self.numbers = {label: f"B{n}" for n, label in equations}
        self.numbers |= {label: f"Exercise {n}" for n, (_, label) in exercises}

    @cached_property
    def _works(self) -> dict[str, tuple[str, str]]:
        works = {}
        for key, entry in parse_file(
            self.folder / "book/references.bib"
        ).entries.items():
            names = [" ".join(person.last_names) for person in entry.persons["author"]]
            who = " and ".join(names) if len(names) < 3 else f"{names[0]} et al."
            works[key] = Text.from_latex(who).render_as("text"), entry.fields["year"]
        return works

    def _inline(self, page: str, text: str) -> str:
        def role(match: re.Match[str]) -> str:
            kind, target = match.groups()
            if kind.startswith("cite"):
                works = [self._works[key.strip()] for key in target.split(",")]
                if kind == "cite:t":
                    return ", ".join(f"{who} ({year})" for who, year in works)
                return f"({'; '.join(f'{who}, {year}' for who, year in works)})"
            number = self.numbers.get(target, target.split(" <")[0])
            return f"({number})" if kind == "eq" else number

        def link(match: re.Match[str]) -> str:
            path = posixpath.normpath(f"{posixpath.dirname(page)}/{match[2]}")
            return f"[{match[1]}]({self.url}{path}.html)" if self.url else match[1]

        text = re.sub(r"\{(cite(?::\w+)?|eq|ref|term)\}`([^`]*)`", role, text)
        text = re.sub(r"\[([^\[\]]*)\]\((?!http)([^()\s]*)\.md[^()\s]*\)", link, text)
        return EQUATION.sub(lambda m: f" \\tag{{{self.numbers[m[1]]}}}\n$$", text)

    def _block(self, kind: str, title: str, options: str, body: str) -> str:
        if kind == "exercise":
            label = options.split()[1]
            return f"### {self.numbers[label]}: {title}\n\n{body}"
        if kind == "hint":
            return f"<details><summary>Hint</summary>\n\n{body}\n\n</details>"
        lines = [f"**{title or kind.title()}**", "", *body.splitlines()]
        return "\n".join(f"> {line}".rstrip() for line in lines)

    def _pieces(self, text: str) -> Iterator[tuple[str, str]]:
        """Split a text cell into plain Markdown and the gates of solutions."""
        position = 0
        for match in DIRECTIVE.finditer(text):
            yield "text", text[position : match.start()]
            _, kind, title, options, body = match.groups()
            yield kind, self._block(kind, title, options, body.strip())
            position = match.end()
        yield "text", text[position:]

    def cells(self, page: str, *, solutions: bool = True) -> list[Cell]:
        """A page's cells. Without solutions, each leaves a cell to work in."""
        cells: list[Cell] = []
        skipping, check = False, ""
        for cell in jupytext.reads(self.pages[page], "md:myst").cells:
            if cell.cell_type == "code" and not skipping:
                folded = {"hide-input", "remove-input"} & {
                    *cell.metadata.get("tags", [])
                }
                cells.append(
                    new_code_cell(cell.source, metadata=FOLDED if folded else {})
                )
            if cell.cell_type != "markdown":
                continue
            for kind, text in self._pieces(cell.source):
                if kind == "exercise":
                    check = "".join(re.findall(r"Check: `(.*)`", text))
                if kind == "solution-start":
                    skipping = not solutions
                    blank = new_code_cell(f"# Your work goes here.\n\n{check}".strip())
                    cells.append(
                        blank if skipping else new_markdown_cell("**Solution**")
                    )
                elif kind == "solution-end":
                    skipping = False
                elif not skipping:
                    cells.extend(_prose(self._inline(page, text)))
        return cells


def _prose(text: str) -> Iterator[Cell]:
    """Markdown cells, and a folded code cell for each paragraph with computed numbers."""
    for part in re.split(r"((?:^.+\n)*^.*\{eval\}.*(?:\n.+)*)", text, flags=re.M):
        if "{eval}" in part:
            pieces = EVAL.split(part)
            items = [
                f"str({p})" if i % 2 else repr(p) for i, p in enumerate(pieces) if p
            ]
            lines = "".join(f"    {item},\n" for item in items)
            source = (
                "# Run this cell to read the next paragraph.\n"
                f'from IPython.display import Markdown\n\nMarkdown("".join([\n{lines}]))'
            )
            yield new_code_cell(source, metadata=FOLDED)
        elif part.strip():
            yield new_markdown_cell(part.strip())


def notebook_text(cells: list[Cell]) -> str:
    """The content of an ``.ipynb`` file. The same cells always give the same text."""
    for number, cell in enumerate(cells):
        cell["id"] = f"cell-{number}"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    return nbformat.writes(new_notebook(cells=cells, metadata=metadata)) + "\n"
