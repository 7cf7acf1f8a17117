"""A button that uploads a table, for sessions such as Binder's that cannot see your disk."""

import warnings
from functools import cached_property
from typing import Any

import pandas as pd

from ..tables import read_table
from .markup import box, edition


class TableUpload:
    """An upload button. `table` is the last file that was read, or None.

    Keyword `options` go to `read_table`. Nothing is written to disk.
    """

    def __init__(self, **options: Any) -> None:
        self.options = options
        self.table: pd.DataFrame | None = None

    @cached_property
    def widget(self) -> Any:
        """The live button, above a report on the file."""
        import ipywidgets as w

        button, status = w.FileUpload(accept=".csv,.tsv,.txt,.xlsx"), w.HTML()

        def received(change: Any) -> None:
            for file in change["new"]:
                status.value = self.receive(file["name"], file["content"])

        button.observe(received, "value")
        return w.VBox([button, status], layout={"max_width": "740px"})

    def receive(self, name: str, content: bytes) -> str:
        """Read an uploaded file, and return a report in HTML."""
        self.table = None  # a failed upload must not leave the previous file in use
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", UserWarning)
                self.table = read_table(content, **self.options)
        except ValueError as error:
            return box(
                "bad",
                f"Could not read {name}.",
                str(error),
                "Put any setting in TableUpload(...), run that cell, and upload again.",
            )
        summary = f"{len(self.table)} rows. Columns: {', '.join(self.table.columns)}."
        return box(
            "good",
            f"Read {name}.",
            summary,
            *(str(w.message) for w in caught),
            "Now run the cells below.",
        )

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        text = {"text/plain": "An upload button, in JupyterLab."}
        if edition():
            return text | {
                "text/html": box("info", "Upload.", "In JupyterLab a button appears here.")
            }
        return self.widget._repr_mimebundle_(**options) | text
