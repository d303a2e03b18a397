"""Gathering every page's results into verdict cards, the ledger and its JSON."""

import json
import os
from collections import Counter
from html import escape
from pathlib import Path
from typing import Any, ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import SphinxError
from sphinx.util.docutils import SphinxDirective

from ..claims import CLAIMS_VARIABLE, NOT_RUN, VERDICTS, Claim, read_claims
from ..ledger import RESULT_MARK, card
from .state import Page, page, pages

Row = dict[str, Any]


class LedgerError(SphinxError):
    category = "Ledger error"


class LedgerDirective(SphinxDirective):
    """``{ledger}`` lists every row; ``:summary:`` counts the verdicts instead."""

    option_spec: ClassVar = {"summary": directives.flag}

    def run(self) -> list[nodes.Node]:
        page(self.env, self.env.docname).shows_ledger = True
        view = "summary" if "summary" in self.options else "list"
        return [nodes.raw("", "", format="html", ledger_view=view)]


def claims(app: Sphinx) -> dict[str, Claim]:
    return vars(app)["hawkes_claims"]


def _load(app: Sphinx) -> None:
    folder = Path(app.srcdir) / "data" / "claims"
    os.environ[CLAIMS_VARIABLE] = str(folder)
    try:
        vars(app)["hawkes_claims"] = read_claims(folder)
    except ValueError as error:
        raise LedgerError(str(error)) from None


def _collect(app: Sphinx, tree: nodes.document) -> None:
    for node in tree.findall(nodes.raw):
        if (text := node.astext()).startswith(RESULT_MARK):
            claim_id, value = json.loads(text[len(RESULT_MARK) : -len("-->")])
            page(app.env, app.env.docname).results.append((claim_id, value))
            node["claim_id"] = claim_id


def _rows(app: Sphinx) -> tuple[dict[str, Row], list[str]]:
    """The rows that can be made, and what is wrong with the ledger."""
    rows, problems = {}, []
    for name, record in pages(app.env).items():
        for claim_id, _ in record.results:
            if claim_id not in claims(app) or claims(app)[claim_id].page != name:
                problems.append(
                    f"{claim_id} is computed in {name}, which is not its page."
                )
    for claim in claims(app).values():
        record = pages(app.env).get(claim.page, Page())
        values = [value for key, value in record.results if key == claim.id]
        if record.missing:
            rows[claim.id] = claim.row(None, " and ".join(record.missing))
        elif not values:
            problems.append(
                f"{claim.id} has no computation. "
                f'Call verdict("{claim.id}", value) in {claim.page}.'
            )
        elif len(values) > 1:
            problems.append(f"{claim.id} is computed {len(values)} times. Keep one.")
        else:
            row = rows[claim.id] = claim.row(values[0])
            if row["verdict"] != claim.verdict:
                problems.append(
                    f"{claim.id} changed verdict from {claim.verdict!r} to "
                    f"{row['verdict']!r}, with the value {values[0]}. Mend the code, or "
                    "announce the new verdict and its cause in data/claims."
                )
    return rows, problems


def _summary(rows: list[Row]) -> str:
    counts = Counter((row["paper"], row["verdict"]) for row in rows)
    shown = [*VERDICTS, *{NOT_RUN} & {row["verdict"] for row in rows}]
    head = "".join(f'<th scope="col">{verdict}</th>' for verdict in shown)
    body = "".join(
        f'<tr><th scope="row">{escape(paper)}</th>'
        + "".join(f"<td>{counts[paper, verdict]}</td>" for verdict in shown)
        + "</tr>"
        for paper in dict.fromkeys(row["paper"] for row in rows)
    )
    return (
        '<div class="ledger-summary" tabindex="0"><table class="table"><thead><tr>'
        f'<th scope="col">Paper</th>{head}</tr></thead><tbody>{body}</tbody></table></div>'
    )


def _listing(rows: list[Row], root: str) -> str:
    def menu(key: str) -> str:
        values = dict.fromkeys(row[key] for row in rows)
        options = "".join(f"<option>{escape(value)}</option>" for value in values)
        return (
            f'<label>{key.title()} <select name="{key}">'
            f'<option value="">all</option>{options}</select></label>'
        )

    return (
        f'<div class="ledger"><div class="ledger-filters" hidden>{menu("paper")}'
        f'{menu("verdict")}<label>Text <input type="search" name="text"></label></div>'
        f'<p><span role="status">{len(rows)} rows</span>. '
        f'Download them all as <a href="{root}ledger.json">ledger.json</a>.</p>'
        + "".join(card(row, root + row["page"]) for row in rows)
        + "</div>"
    )


def _render(app: Sphinx, tree: nodes.document, name: str) -> None:
    rows, _ = _rows(app)
    for node in tree.findall(nodes.raw):
        if node.get("claim_id") in rows:
            node[:] = [nodes.Text(card(rows[node["claim_id"]]))]
        elif node.get("ledger_view") == "summary":
            node[:] = [nodes.Text(_summary([*rows.values()]))]
        elif node.get("ledger_view") == "list":
            node[:] = [nodes.Text(_listing([*rows.values()], "../" * name.count("/")))]
    if page(app.env, name).missing:
        cards = [
            card(row) for key, row in rows.items() if claims(app)[key].page == name
        ]
        html = '<p class="rubric">Recorded results for this page</p>' + "".join(cards)
        if cards:
            next(tree.findall(nodes.section)).append(nodes.raw("", html, format="html"))


def _rewrite(_app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Pages with cards are written on every build, since the claims may have changed."""
    return [
        n for n, p in pages(env).items() if p.results or p.missing or p.shows_ledger
    ]


def _finish(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    rows, problems = _rows(app)
    path = Path(app.outdir) / "ledger.json"
    if problems:
        path.unlink(missing_ok=True)
        raise LedgerError("\n".join(problems))
    text = json.dumps([*rows.values()], indent=1, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", "utf-8")


def setup(app: Sphinx) -> None:
    app.add_directive("ledger", LedgerDirective)
    app.connect("builder-inited", _load)
    app.connect("doctree-read", _collect)
    app.connect("env-get-updated", _rewrite)
    app.connect("doctree-resolved", _render)
    app.connect("build-finished", _finish, priority=900)
