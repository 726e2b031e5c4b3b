"""Imports point one way, sympy_cones → symbolic → parallel, under one import name."""

import ast
import graphlib
import importlib.util
import inspect
import re
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import sympy_cones

ROOT = Path(__file__).resolve().parents[1]
LAYERS = ["parallel", "symbolic", "sympy_cones"]
PEERS = {"cdd", "ppl", "islpy", "z3", "sage", "PyNormaliz"}
BANNED = {
    "parallel": {"sympy", "flint", "gmpy2", "highspy"},
    "symbolic": {"sympy", "joblib", "multiprocessing", "concurrent"},
    "sympy_cones": set(),
}
CYTHON_IMPORT = re.compile(r"^\s*(from [\w.]+ import \w+|import [\w.]+)", re.MULTILINE)


def imports(text, package):
    """The absolute name of everything that the code imports, at any depth."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def is_forbidden(name, layer):
    top, below, *_ = [*name.split("."), ""]
    if top == "sympy_cones":
        return LAYERS.index(below if below in LAYERS else top) > LAYERS.index(layer)
    return top in {*LAYERS, *PEERS, *BANNED[layer]}


def sources(layer):
    """Each file with its package and code; of a kernel, only the import lines."""
    for path in sorted((ROOT / layer).rglob("*.p[yx]*")):
        parts = path.parent.relative_to(ROOT).parts
        package = ".".join(parts if layer == "sympy_cones" else ("sympy_cones", *parts))
        if path.suffix in (".py", ".pyi"):
            yield path, package, path.read_text(encoding="utf-8")
        elif path.suffix in (".pyx", ".pxd", ".pxi"):
            yield path, package, "\n".join(CYTHON_IMPORT.findall(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_one_way(layer):
    found = [(p, name) for p, package, text in sources(layer) for name in imports(text, package)]
    assert found
    assert [(path, name) for path, name in found if is_forbidden(name, layer)] == []


@pytest.mark.parametrize(
    "line",
    [
        "import sympy.abc",
        "from ... import reading",
        "from sympy_cones import read",
        "import parallel",
    ],
)
def test_a_wrong_import_would_be_seen(line):
    (name,) = imports(f"def f():\n    {line}", "sympy_cones.symbolic.linear")
    assert is_forbidden(name, "symbolic")


def test_the_other_folders_are_imported_by_their_full_names():
    """An editor cannot follow a relative import to a folder that lies elsewhere in a checkout."""
    relative = re.compile(r"from \.+(symbolic|parallel)\b")
    assert [path for path, _, text in sources("sympy_cones") if relative.search(text)] == []


def import_graph():
    """Which of our modules each one imports: at the top, inside functions, or for types alone."""
    texts = {}
    for layer in LAYERS:
        for path, package, text in sources(layer):
            name = package if path.stem == "__init__" else f"{package}.{path.stem}"
            texts.setdefault(name, []).append((text, package))
    graph = {}
    for name, parts in texts.items():
        found = {target for text, package in parts for target in imports(text, package)}
        homes = {target if target in texts else target.rpartition(".")[0] for target in found}
        graph[name] = homes & texts.keys() - {name}
    return graph


def test_no_import_circles():
    graph = import_graph()
    # It only lists the public names, and loads none of them.
    graph["sympy_cones"] = set()
    assert "sympy_cones.plotting.polyhedra" in graph["sympy_cones.polyhedra.polyhedron"]
    graphlib.TopologicalSorter(graph).prepare()
    graph["sympy_cones.plotting.polyhedra"].add("sympy_cones.polyhedra")
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(graph).prepare()


def test_public_arguments_have_named_types():
    def members(thing):
        if not inspect.isclass(thing):
            return [thing]
        own = (name for name in vars(thing) if name == "__init__" or name[0] != "_")
        return [getattr(thing, name) for name in own]

    public = (m for name in sympy_cones.__all__ for m in members(getattr(sympy_cones, name)))
    vague = [
        f"{member.__qualname__}({argument.name})"
        for member in public
        if inspect.isfunction(member) or inspect.ismethod(member)
        for argument in inspect.signature(member).parameters.values()
        if argument.annotation in (typing.Any, "Any") and argument.name != "others"
    ]
    assert vague == []


def test_text_is_never_evaluated():
    calls = [
        (path, ast.unparse(node))
        for layer in LAYERS
        for path, _, text in sources(layer)
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call)
        and re.fullmatch(r"eval|(.*\.)?(sympify|parse_expr)", ast.unparse(node.func))
        and "strict=True" not in ast.unparse(node)
    ]
    assert calls == []


def test_engines_load_without_sympy_and_under_one_name(tmp_path):
    engines = [path.parent.name for path in ROOT.glob("symbolic/*/__init__.py")]
    code = f"""
import importlib.util, sys
for engine in {engines}:
    importlib.import_module("sympy_cones.symbolic." + engine)
print("sympy" in sys.modules, *map(importlib.util.find_spec, ["symbolic", "parallel"]))
"""
    output = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert output == "False None None\n"


def test_type_checkers_see_the_public_names():
    text = (ROOT / "sympy_cones" / "__init__.py").read_text(encoding="utf-8")
    (block,) = (node for node in ast.parse(text).body if isinstance(node, ast.If))
    declared = imports(ast.unparse(block), "sympy_cones")
    assert sorted(name.rpartition(".")[2] for name in declared) == sympy_cones.__all__


@pytest.mark.parametrize("name", sympy_cones.__all__)
def test_public_names_load_and_are_documented(name):
    assert getattr(sympy_cones, name).__doc__


def test_every_kernel_has_a_stub():
    assert [p for p in ROOT.glob("symbolic/**/*.pyx") if not p.with_suffix(".pyi").exists()] == []


def test_one_module_uses_what_is_private_in_sympy():
    """A printer's ``_print_…`` methods are SymPy's documented way to extend it."""
    private = re.compile(
        r"\bsympy(\.\w+)*\._[A-Za-z]|from sympy(\.\w+)* import .*\b_\w"
        r"|\.(_?rep|_argset|_args|_mhash|_assumptions|from_coprime_ints)\b|\bDMP\b"
    )
    found = [path.name for path, _, text in sources("sympy_cones") if private.search(text)]
    assert found == ["internals.py"]
