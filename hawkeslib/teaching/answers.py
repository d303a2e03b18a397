"""Exercises that check themselves. ``data/answers/README.md`` describes the files."""

import difflib
import tomllib
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from ..data.catalogue import DATA
from .claims import Value
from .figures import building_site


@dataclass(frozen=True)
class Part:
    """One number, or list of numbers, that an exercise asks for."""

    answer: Value
    tolerance: Value
    otherwise: str
    slips: list[dict[str, Any]] = field(default_factory=list)

    def advice(self, given: Any) -> str:
        """What is wrong with an answer, or nothing if it is right."""
        if given is ... or given is None:
            return "no answer has been filled in."
        try:
            value = np.squeeze(np.asarray(given, dtype=float))
        except (TypeError, ValueError):
            return f"give numbers, not {type(given).__name__}."
        if value.shape != np.shape(self.answer):
            return f"give {np.size(self.answer)} number(s), not {value.size}."

        def near(target: Value) -> bool:
            return bool(np.all(np.abs(value - target) <= self.tolerance))

        if near(self.answer):
            return ""
        for slip in self.slips:
            if near(slip["value"]):
                return slip["say"]
        value = value / 100
        if np.any(value) and near(self.answer):
            return "give a share, not a percentage."
        return self.otherwise


@cache
def exercises() -> dict[str, dict[str, Part]]:
    """The parts of every exercise that has a check, by label."""
    return {
        label: {name: Part(**fields) for name, fields in parts.items()}
        for path in sorted((DATA / "answers").glob("*.toml"))
        for label, parts in tomllib.loads(path.read_text("utf-8-sig")).items()
    }


def check(exercise: str, /, **answers: Any) -> None:
    """Print whether each answer to an exercise is right, and if not, the likely slip.

    Parameters
    ----------
    exercise : str
        The label that the exercise gives.
    **answers : float or array_like
        Your answers, under the names that the exercise gives. Any may be left out.

    Examples
    --------
    >>> check("primer-share", branching_ratio=0.25)
    branching_ratio: not yet. That is the share of cases that are imports.
    """
    if exercise not in exercises():
        near = difflib.get_close_matches(exercise, exercises(), n=1, cutoff=0)
        raise ValueError(f"No exercise {exercise!r} has a check. Try {near[0]!r}.")
    parts = exercises()[exercise]
    if not answers or not answers.keys() <= parts.keys():
        names = ", ".join(f"{name}=..." for name in parts)
        raise ValueError(f'Name your answers: check("{exercise}", {names}).')
    for name, given in answers.items():
        advice = parts[name].advice(given)
        if advice and building_site():
            raise ValueError(f"The solution to {exercise} fails: {name} is {given}.")
        verdict = f"not yet. {advice[0].upper()}{advice[1:]}" if advice else "right."
        print(f"{name}: {verdict}")
