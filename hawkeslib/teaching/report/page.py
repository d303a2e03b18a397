"""From a file of counts to the finished report."""

import math
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from ...data.reader.counts import read_counts
from ...maths.outbreak import MAX_STEPS, too_little
from .charts import chart
from .findings import findings
from .links import links
from .saving import check_target, save

PLACEHOLDER = (5.0, 3.0)  # the serial interval's mean and SD, in days


def _number(value: float) -> str:
    if math.isinf(value):
        return "no upper limit"
    return f"{value:,.0f}" if value >= 100 else f"{value:.{1 if value >= 10 else 2}f}"


def write_report(
    source: Path,
    report: Path,
    reading: dict[str, Any],
    *,
    serial_interval: tuple[float, float] | None,
    book: str | None,
    seed: int,
    say: Callable[[str], None],
) -> None:
    """Read ``source`` with the ``reading`` arguments, fit it, and write ``report``."""
    report = report.expanduser().resolve()
    check_target(report, source)
    pages = links(book, report)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        counts = read_counts(source, **reading)
    step, notes = counts.attrs["step"], list(counts.attrs["warnings"])
    unit, serial = "day" if step == 1 else "week", serial_interval or PLACEHOLDER
    used = counts.loc[counts.first_valid_index() : counts.last_valid_index()]
    if len(used) > MAX_STEPS:
        used = used.iloc[-MAX_STEPS:]
        used = used.loc[used.first_valid_index() :]
        notes.append(
            f"A fit takes at most {MAX_STEPS:,} {unit}s, so this one starts on "
            f"{used.index[0].date()}. Choose another period with --start and --end."
        )
    too_few = too_little(used.to_numpy(), unit)
    for text in filter(None, [*notes, too_few]):
        say(f"warning: {text}")
    rng = np.random.default_rng(seed)
    results = {} if too_few else findings(used, step, serial, rng, say)
    if results.get("failed"):
        say(
            f"warning: the model fails {results['failed']} of its checks; see the report."
        )
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    templates.filters |= {
        "number": _number,
        "whole": lambda n: "missing" if math.isnan(n) else f"{n:,.0f}",
        "rough": lambda n: f"{float(f'{n:.3g}'):,.0f}",
        "day": lambda date: f"{date.day} {date:%b %Y}",
    }
    data_chart = chart(
        f"Cases per {unit}",
        "The counts as read. A table follows.",
        dots=counts,
        gaps=counts.index[counts.isna()],
    )
    text = templates.get_template("page.html").render(
        results,
        file=source.name,
        counts=counts,
        unit=unit,
        notes=notes,
        too_few=too_few,
        reading={name: value for name, value in reading.items() if value},
        serial=serial,
        placeholder=not serial_interval,
        pages=pages,
        seed=seed,
        data_chart=data_chart,
    )
    save(text, report, source)
