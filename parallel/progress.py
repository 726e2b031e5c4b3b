"""The progress bar."""

import sys
import time
from typing import Any

DELAY_SECONDS = 2.0


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _watched() -> bool:
    return _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """One bar per job: at once if ``wanted``, or for None after a delay where someone sees it."""

    def __init__(self, wanted: bool | None) -> None:
        self._wanted = wanted
        self._due = time.monotonic() + (0 if wanted else DELAY_SECONDS)
        self._bar: Any = None
        self._stage = ""

    def report(self, stage: str, done: int, total: int | None) -> None:
        if self._wanted is False or time.monotonic() < self._due:
            return
        if self._bar is None:
            if self._wanted is None and not _watched():
                self._wanted = False
                return
            from tqdm import tqdm  # the text bar works in notebooks without widgets

            self._bar = tqdm(desc=stage, total=total, initial=done, leave=False, unit="")
        elif stage != self._stage:
            self._bar.set_description_str(stage, refresh=False)
            self._bar.total = total
            self._bar.reset()
        self._stage = stage
        self._bar.total = total
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None
