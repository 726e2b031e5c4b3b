"""Every >>> example in README.md, docs/ and the docstrings runs, in an empty folder."""

import doctest
import importlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
IMPLIED = ("sympy_cones", "__init__")
PROMPT = re.compile(r"^\s*>>> ", re.MULTILINE)


def with_examples(*patterns):
    paths = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
    return [str(p.relative_to(ROOT)) for p in paths if PROMPT.search(p.read_text(encoding="utf-8"))]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(tests, text):
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=FLAGS), []
    for test in tests:
        runner.run(test, out=report.append)
    if runner.failures:
        pytest.fail("".join(report), pytrace=False)
    assert runner.tries == len(PROMPT.findall(text)), "some examples were not run"


@pytest.mark.parametrize("name", with_examples("README.md", "docs/**/*.md"))
def test_page(name):
    text = (ROOT / name).read_text(encoding="utf-8")
    # A closing fence ends the expected output, as a blank line does.
    unfenced = re.sub(r"(?m)^ *```.*$", "", text)
    check([doctest.DocTestParser().get_doctest(unfenced, {}, name, name, 0)], text)


@pytest.mark.parametrize(
    "name",
    with_examples("sympy_cones/**/*.py", "symbolic/**/*.py", "symbolic/**/*.pyx", "parallel/*.py"),
)
def test_docstrings(name):
    parts = [part for part in Path(name).with_suffix("").parts if part not in IMPLIED]
    module = importlib.import_module(".".join(["sympy_cones", *parts]))
    check(doctest.DocTestFinder().find(module), (ROOT / name).read_text(encoding="utf-8"))
