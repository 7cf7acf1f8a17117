"""What the tests, the benchmark and the refresh tool share."""

import ast
import os
import shutil
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parent.parent
CHAPTERS = sorted((ROOT / "notebooks").glob("*.ipynb"))
NOTEBOOKS = [*CHAPTERS, ROOT / "book" / "ledger.ipynb"]
LEDGER_SNAPSHOT = ROOT / "tests" / "papers" / "ledger.json"


def read(path):
    return nbformat.read(path, as_version=4)


def tags(cell):
    return cell.metadata.get("tags", [])


def shown_objects(path):
    """Run a notebook in this process, and return what the last line of each cell would show."""
    namespace, shown = {}, []
    for cell in read(path).cells:
        if cell.cell_type == "code":
            tree = ast.parse(cell.source)
            last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
            exec(compile(tree, cell.id, "exec"), namespace)
            if last:
                shown.append(eval(compile(ast.Expression(last.value), cell.id, "eval"), namespace))
    return shown


def chromium():
    """Return the browser on PATH, or skip the test."""
    for name in ("chromium", "chromium-browser", "google-chrome"):
        if path := shutil.which(name):
            return path
    pytest.skip("no chromium, chromium-browser or google-chrome on PATH")


def clean_environment():
    """Return the environment of a user who has set nothing of ours."""
    return {k: v for k, v in os.environ.items() if not k.startswith(("CRABCOURSE", "PYTHONPATH"))}
