"""Pickles of version 1, which name the classes of that release by their modules."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_PACKAGE = __name__.partition(".")[0]
# Where the modules of that release are now.
_MOVED = {"items": "results.items", "options": "results.options", "vipr": "formats.vipr"}


class _FormerModules:
    """``pickle`` imports a module by name, and so needs those that are gone."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, rest = name.partition(".")
        return ModuleSpec(name, self) if package == _PACKAGE and rest in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        home = importlib.import_module(f"{_PACKAGE}.{_MOVED[module.__name__.partition('.')[2]]}")
        public: dict[str, Any] = {k: v for k, v in vars(home).items() if not k.startswith("__")}
        vars(module).update(public)


def install() -> None:
    sys.meta_path.append(_FormerModules())
