"""Every checker rejects plausible wrong answers. The notebooks verify the right ones."""

import importlib
from pathlib import Path

import pytest

from crabcourse.display.exercises import Choice, Code, Derive, Exercise, Goal
from crabcourse.papers import PARTS
from tests.support import CHAPTERS, read, tags

EXERCISES = {
    f"{part}.{name}": value
    for part in PARTS
    for name, value in vars(importlib.import_module(f"crabcourse.papers.{part}.exercises")).items()
    if isinstance(value, Exercise)
}


def test_released_names_still_exist():
    """Saved notebooks call these names. Add new ones to the list; never remove one."""
    assert set(Path(__file__).with_name("exercise_names.txt").read_text().split()) == set(EXERCISES)


@pytest.mark.parametrize("name", EXERCISES)
def test_checker(name):
    exercise = EXERCISES[name]
    assert exercise.hints and exercise.check().feedback.status == "unanswered"
    if isinstance(exercise, Derive | Code):
        assert exercise.mistakes
        for wrong, advice in exercise.mistakes:
            feedback = exercise.judge(wrong)
            assert (feedback.status, feedback.message) == ("wrong", advice)
    elif isinstance(exercise, Choice):
        assert [exercise.judge(letter).status for letter in exercise.letters].count("correct") == 1
    elif not isinstance(exercise, Goal):  # goals are tried at their sliders, with the notebooks
        assert exercise.judge("It goes up.").status == "wrong"


@pytest.mark.parametrize("name", EXERCISES)
def test_it_has_one_worked_solution(name):
    part, short = name.split(".")
    chapters = (
        path for path in CHAPTERS if f"papers.{part} import exercises" in path.read_text("utf-8")
    )
    solutions = [
        cell.source for path in chapters for cell in read(path).cells if "solution" in tags(cell)
    ]
    assert sum(f"ex.{short}.verify(" in source for source in solutions) == 1
