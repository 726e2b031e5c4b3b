"""Every >>> and $ example in README.md, docs/ and the docstrings runs, in an empty folder."""

import doctest
import importlib
import inspect
import itertools
import re
import shlex
from pathlib import Path

import pytest

import sympy_cones
from sympy_cones.cli import main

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
    finder, text = doctest.DocTestFinder(), (ROOT / name).read_text(encoding="utf-8")
    # A class that pickles as a member of the package does not name its module.
    own = [getattr(module, name) for name in re.findall(r"^class (\w+)", text, re.MULTILINE)]
    moved = (finder.find(c, globs=vars(module)) for c in own if c.__module__ == "sympy_cones")
    check([*finder.find(module), *itertools.chain(*moved)], text)


def test_the_reference_has_every_name_and_signature():
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    for name in sympy_cones.__all__:
        assert f"`{name}" in page
        if inspect.isfunction(function := getattr(sympy_cones, name)):
            kept = [
                p.replace(annotation=p.empty)
                for p in inspect.signature(function).parameters.values()
            ]
            written = re.sub(r"(\*, )?n_jobs=.*", "**options)", str(inspect.Signature(kept)))
            assert f"`{name}{written}`" in page


def test_console_examples(capsys):
    Path("examples").symlink_to(ROOT / "examples")
    pages = "".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md"))
    examples = "".join(re.findall(r"```console\n(.*?)```", pages, re.S)).split("$ sympy-cones ")[1:]
    assert examples
    for example in examples:
        command, output = example.split("\n", 1)
        assert main(shlex.split(command)) == 0
        assert capsys.readouterr().out == output


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        links = re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8"))
        for path, anchor in links:
            target = page.parent / (path or page.name)
            assert target.exists(), (page.name, path)
            if anchor:
                titles = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8").lower())
                anchors = [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
                assert anchor in anchors, (page.name, path, anchor)
