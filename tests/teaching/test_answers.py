"""Each check against wrong answers. The build tries each against its solution."""

import re
from pathlib import Path

import numpy as np
import pytest

import hawkeslib as hl
from hawkeslib.teaching.answers import exercises
from hawkeslib.teaching.figures import PICTURES_VARIABLE

PAGES = (Path(__file__).parents[2] / "chapters").glob("*/*.md")
SOURCE = "".join(page.read_text("utf-8") for page in PAGES)


@pytest.mark.parametrize("label", exercises())
def test_check_tells_right_from_wrong(label, capsys):
    for name, part in exercises()[label].items():
        wrong = np.array(part.answer) - 3 * np.array(part.tolerance) - 0.123
        replies = [(part.answer, "right."), (wrong, "not yet."), (..., "no answer")]
        replies += [(slip["value"], slip["say"]) for slip in part.slips]
        for given, reply in replies:
            hl.check(label, **{name: given})
            assert reply.lower() in capsys.readouterr().out.lower()


@pytest.mark.parametrize("label", exercises())
def test_exercise_shows_the_call_and_its_solution_makes_it(label):
    blanks = ", ".join(f"{name}=..." for name in exercises()[label])
    assert f'Check: `hl.check("{label}", {blanks})`' in SOURCE
    solution = SOURCE.split(f"{{solution-start}} {label}\n")[1].split("solution-end")[0]
    call = re.split(rf'hl\.check\(\s*"{label}"', solution)[1]
    assert all(f"{name}=" in call for name in exercises()[label])


def test_every_coding_exercise_has_a_check():
    found = re.findall(r":label: (\S+)\n\n\*(.*?), (\w+), (\d+) minutes\.\*", SOURCE)
    assert len(found) == SOURCE.count("```{exercise}")
    assert {label for label, kind, *_ in found if "code" in kind.lower()} <= {
        *exercises()
    }


@pytest.mark.parametrize(
    ("given", "reply"), [(75, "percentage"), ("high", "not str"), ([1, 2], "not 2")]
)
def test_wrong_kind_of_answer(given, reply, capsys):
    hl.check("primer-share", branching_ratio=given)
    assert reply in capsys.readouterr().out


def test_wrong_names_are_explained():
    with pytest.raises(ValueError, match="Try 'primer-share'"):
        hl.check("primer-shar", branching_ratio=1)
    with pytest.raises(ValueError, match="new_rate="):
        hl.check("primer-share", alpha=1)


def test_wrong_solution_fails_the_build(monkeypatch):
    monkeypatch.setenv(PICTURES_VARIABLE, "")
    with pytest.raises(ValueError, match="solution to primer-share fails"):
        hl.check("primer-share", new_rate=9)
