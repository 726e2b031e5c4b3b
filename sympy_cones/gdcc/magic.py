"""The ``%%gdcc`` cell magic."""

from typing import Any

from .session import run_gdcc


def register(shell: Any) -> None:
    def gdcc(line: str, cell: str) -> Any:
        """Run the cell as a GDCC program. The query is on this line, or in the cell after ?-."""
        return run_gdcc(cell, line.strip() or None)

    shell.register_magic_function(gdcc, "cell", "gdcc")
