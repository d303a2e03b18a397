"""Handing a computed value to the ledger, and showing its verdict."""

import difflib
import json
import os
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from IPython.display import HTML, display
from numpy.typing import ArrayLike

from .claims import CLAIMS_VARIABLE, NOT_RUN, Claim, Value, read_claims
from .figures import building_site

#: Starts the output that the site build replaces with a verdict card.
RESULT_MARK = "<!--hawkeslib-result "


def _find(claim_id: str) -> Claim:
    folder = os.environ.get(CLAIMS_VARIABLE)
    claims = read_claims(Path(folder)) if folder else read_claims()
    if claim_id not in claims:
        near = difflib.get_close_matches(claim_id, claims)
        hint = (
            f"Did you mean {' or '.join(near)}?" if near else "Add it to data/claims."
        )
        raise ValueError(f"There is no claim {claim_id!r}. {hint}")
    return claims[claim_id]


def format_value(value: Value) -> str:
    if isinstance(value, list):
        return "; ".join(map(format_value, value))
    text = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return text.replace("-", "−")


def _tolerance(tolerance: Any) -> str:
    if not isinstance(tolerance, dict):
        return f"± {format_value(tolerance)}"
    low, high = tolerance["low"], tolerance["high"]
    if low is None:
        return f"at most {format_value(high)}"
    if high is None:
        return f"at least {format_value(low)}"
    return f"{format_value(low)} to {format_value(high)}"


def anchor(claim_id: str) -> str:
    return "claim-" + claim_id.replace(".", "-").replace("_", "-")


def card(row: dict[str, Any], link: str = "") -> str:
    """One ledger row as HTML. With ``link``, its source leads to the computation."""
    facts = {}
    if row["published"] is not None:
        facts["Published"] = format_value(row["published"])
    elif row["expected"] is not None:
        facts["Expected"] = format_value(row["expected"])
    if row["verdict"] != NOT_RUN:
        facts["Ours"] = format_value(row["ours"])
    elif row["ours"] is not None:
        facts["Recorded"] = f"{format_value(row['ours'])} ({row['recorded_verdict']})"
    if row["tolerance"] is not None:
        facts["Tolerance"] = _tolerance(row["tolerance"])
    source = escape(row["source"])
    if link:
        target = escape(f"{link}#{anchor(row['id'])}")
        source = f'<a href="{target}">{escape(row["paper"])}, {source}</a>'
    pairs = "".join(
        f"<span>{name}: <b>{escape(text)}</b></span> " for name, text in facts.items()
    )
    reason = (
        row["tolerance_reason"] and f"Why this tolerance: {row['tolerance_reason']}"
    )
    return (
        f'<div class="claim tex2jax_ignore mathjax_ignore" id="{anchor(row["id"])}" '
        f'data-verdict="{row["verdict"]}" data-paper="{escape(row["paper"])}">'
        f'<p><b class="verdict">{row["verdict"]}</b> <b>{source}.</b> '
        f'{escape(row["claim"])}</p><p class="claim-facts">{pairs}</p>'
        + (f"<p>{escape(row['note'])}</p>" if row["note"] else "")
        + f'<p class="claim-small">{escape(reason)} <code>{escape(row["id"])}</code>'
        "</p></div>"
    )


def verdict(claim_id: str, ours: ArrayLike) -> None:
    """Compare a computed value with a paper's claim, and display the verdict.

    In a site build the value also enters :doc:`/book/ledger`. In Jupyter nothing is
    stored, so change the code freely and watch the verdict move.

    Parameters
    ----------
    claim_id : str
        Such as ``"escobar.italy_decay"``.
    ours : float or array_like
        Finite, and of the same shape as the published value.
    """
    claim = _find(claim_id)
    value = claim.value(ours)
    if building_site():
        display(HTML(f"{RESULT_MARK}{json.dumps([claim_id, value])}-->"))
    else:
        display(HTML(card(claim.row(value))))


def published(claim_id: str) -> Any:
    """Return what a paper printed for a claim: a float, or an array of them.

    Parameters
    ----------
    claim_id : str
        An id from :doc:`/book/ledger`.
    """
    value = _find(claim_id).published
    if value is None:
        raise ValueError(f"The paper prints no number for {claim_id}.")
    return np.array(value, dtype=float) if isinstance(value, list) else float(value)
