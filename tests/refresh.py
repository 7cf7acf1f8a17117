"""Clear the notebooks' outputs, and store afresh the results that the tests compare.

Run ``make refresh``, or ``make refresh ONLY="03 ledger"``, and read the diff before committing.
"""

import json
import os
import sys

import nbformat
from nbclient import NotebookClient

from crabcourse.papers import all_claims
from tests.support import LEDGER_SNAPSHOT, NOTEBOOKS, read, tags


def refresh_notebook(path):
    notebook = read(path)
    if any("nbval-check-output" in tags(cell) for cell in notebook.cells):
        where = {"metadata": {"path": path.parent}}
        NotebookClient(
            notebook, resources=where, record_timing=False, coalesce_streams=True
        ).execute()
    for cell in notebook.cells:
        if cell.cell_type == "code":
            kept = "nbval-check-output" in tags(cell)
            cell.outputs = [out for out in cell.outputs if kept and out.output_type == "stream"]
            # nbval compares a cell only if it has a count.
            cell.execution_count = cell.execution_count if kept else None
    notebook.metadata.pop("widgets", None)
    notebook.metadata["language_info"] = {"name": "python"}
    nbformat.write(notebook, path)


def refresh_ledger():
    records = (claim.record() for claim in all_claims())
    snapshot = {
        r["function"].removeprefix("crabcourse.papers."): [r["verdict"], r["computed"]]
        for r in records
    }
    lines = (f" {json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in snapshot.items())
    LEDGER_SNAPSHOT.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    os.environ["CRABCOURSE_QUIET"] = "1"
    for path in NOTEBOOKS:
        if path.name.startswith(tuple(sys.argv[1:]) or ""):
            print(path.name)
            refresh_notebook(path)
            if path.stem == "ledger":
                refresh_ledger()
