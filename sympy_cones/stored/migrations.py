"""Pickles of form 1, which name the classes and functions of the first release by their modules.

``pickle`` imports such a module and takes the name from it. So a module that is gone is made up,
and one that still exists falls back on the table here for the names that have left it.
"""

import pkgutil
import sys
from collections.abc import Sequence
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

from . import load

_PACKAGE = __name__.partition(".")[0]

# Each former module, and its names by the module that has them now. That is mostly a codec, which
# must import the class anyway, so that moving a class needs no change here. "Old=new" is a rename.
_FORMER = {
    "boolean.basis": {"stored.boolean": "BooleanBasis"},
    "gdcc.answers": {"stored.gdcc": "Answer Term"},
    "gdcc.errors": {"": "GdccDeadlock GdccFailure"},
    "groebner.orders": {"internals": "_Exponents=Exponents"},
    "groebner.result": {"stored.migrations": "_restore _restore_polys"},
    "groebner.system": {"stored.groebner": "PolynomialSystem"},
    "inequalities.bounds": {"stored.inequalities": "Bounds"},
    "inequalities.coefficients": {"stored.inequalities": "SymbolicNested"},
    "inequalities.conflict": {"stored.inequalities": "Conflict"},
    "inequalities.interval": {"stored.inequalities": "VariableBounds"},
    "inequalities.nested": {"stored.inequalities": "Limit RationalNested"},
    "inequalities.problem": {"stored.inequalities": "Problem"},
    "inequalities.signs": {"": "UndecidedSign"},
    "items": {"stored.migrations": "stored=_items"},
    "linear.matrix_form": {"": "NoUniqueSolutionError"},
    "loops.columns": {"stored.former_loops": "Columns=Fieldless"},
    "loops.nest": {"stored.loops": "Loop", "stored.former_loops": "LoopNest=FormerNest"},
    "loops.space": {"stored.former_loops": "IterationSpace=Fieldless"},
    "milp.compile": {"stored.milp": "Compiled"},
    "milp.model": {"stored.milp": "Model"},
    "milp.result": {"stored.milp": "MilpResult"},
    "options": {"stored.plain": "Options"},
    "parallel.errors": {"": "ConesError InputError LimitError TimeLimitError"},
    "polyhedra.cone": {"stored.polyhedra": "Cone"},
    "polyhedra.generators": {"stored.polyhedra": "Generators"},
    "polyhedra.polyhedron": {"stored.polyhedra": "Polyhedron"},
    "polyhedra.space": {"stored.polyhedra": "Space"},
    "reading.constraints": {"stored.rows": "Comparison"},
    "reading.linear": {"stored.inequalities": "System"},
    "reading.polynomials": {"": "NotRational"},
    "store.errors": {"": "UndecidedError UndecidedWarning"},
    "store.store": {"stored.migrations": "_replayed"},
    "symbolic.boolean.ring": {"boolean.basis": "Order"},
    "symbolic.groebner.polynomials": {"stored.groebner": "Polynomial ReducedBasis"},
    "symbolic.integers.packed": {"stored.groebner": "PackedIntegers"},
    "symbolic.loops.domain": {"stored.former_loops": "Domain Quotient"},
    "symbolic.loops.forms": {
        "stored.loops": "Call Form Guard Let Line Loop=forms.Loop",
        "stored.former_loops": "Test",
    },
    "symbolic.lp.program": {"stored.milp": "LinearProgram LpResult"},
    "symbolic.milp.problem": {"stored.milp": "IntegerProgram"},
    "symbolic.milp.record": {"stored.milp": "Incumbent"},
    "symbolic.milp.search": {"stored.milp": "Outcome"},
    "symbolic.polyhedra.body": {"stored.polyhedra": "Body"},
    "symbolic.polyhedra.convex": {"stored.rows": "Convex"},
    "symbolic.polyhedra.description": {"stored.polyhedra": "Description"},
    "symbolic.polyhedra.elimination": {"stored.inequalities": "Levels"},
    "symbolic.roots.parametrisation": {"": "InfinitelyMany TooMany"},
    "vipr": {"": "InvalidCertificate"},
}
# Modules that users imported, which keep all their names.
_ALIASES = {"vipr": "formats.vipr"}
_PARENTS = {name[:end] for name in _FORMER for end, letter in enumerate(name) if letter == "."}


def _items(items: Sequence[Any]) -> Any:
    return load(2, "Items", {"items": items})


def _restore_polys(members: Any, ring: Any, guarantee: str, positions: Any = None) -> Any:
    fields = {"ring": ring, "guarantee": guarantee, "members": members, "positions": positions}
    return load(2, "GroebnerBasis", fields)


def _restore(reduced: Any, positions: Sequence[int], ring: Any) -> Any:
    return _restore_polys(reduced.polynomials, ring, reduced.guarantee, positions)


def _replayed(solvers: Any, options: Any, told: Any, precedence: Any) -> Any:
    fields = {"solvers": solvers, "told": told, "precedence": precedence}
    return load(2, "Store", fields | {"options": options._asdict()})


def _successor(former: str, name: str) -> Any:
    for home, names in _FORMER[former].items():
        for old, _, new in (entry.partition("=") for entry in names.split()):
            if old == name:
                return pkgutil.resolve_name(f"{_PACKAGE}.{home}".rstrip(".") + f":{new or old}")
    raise AttributeError(f"module '{_PACKAGE}.{former}' has no attribute {name!r}")


def _keep_names(module: ModuleType) -> None:
    former = module.__name__.partition(".")[2]
    if former in _ALIASES:
        home = vars(pkgutil.resolve_name(f"{_PACKAGE}.{_ALIASES[former]}"))
        vars(module).update({name: home[name] for name in home if not name.startswith("__")})
    if former in _FORMER:
        vars(module)["__getattr__"] = partial(_successor, former)


class _KeepingLoader:
    """Loads a module as its own loader does, to which the module then belongs."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        _keep_names(module)


class _FormerModules:
    """The finder of the modules above, and the loader of those that are gone."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, former = name.partition(".")
        if package != _PACKAGE or not (former in _FORMER or former in _PARENTS):
            return None
        # Only later finders, as an earlier one may be asking this one in the same way.
        others = sys.meta_path[sys.meta_path.index(self) + 1 :]
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec is None:
            return ModuleSpec(name, self, is_package=former in _PARENTS)  # type: ignore[arg-type]
        if spec.loader is not None:
            spec.loader = _KeepingLoader(spec.loader)  # type: ignore[assignment]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        _keep_names(module)


def install() -> None:
    sys.meta_path.insert(0, _FormerModules())
