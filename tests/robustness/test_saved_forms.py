"""Each reader gives the clean file's result, however the file was saved."""

import gzip
import re

import pytest
from samples import COMMENT_MARKS, SAMPLES, parsed

FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
}


@pytest.fixture
def same(tmp_path):
    def check(kind, data):
        (clean := tmp_path / f"clean.{kind}").write_text(SAMPLES[kind])
        (saved := tmp_path / f"SAVED.{kind.upper()}").write_bytes(data)
        return parsed(saved) == parsed(clean)

    return check


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize("form", FORMS)
def test_form(same, kind, form):
    assert same(kind, FORMS[form](SAMPLES[kind]))


@pytest.mark.parametrize("kind", [*COMMENT_MARKS, "ms", "csv"])
def test_latin_1_comments(same, kind):
    first, rest = SAMPLES[kind].split("\n", 1)
    comment = f"{COMMENT_MARKS.get(kind, '#')} Gröbner à 5°"
    assert same(kind, f"{first}\n{comment}\n{rest}".encode("latin-1"))


@pytest.mark.parametrize("kind", ["ine", "ext", "mps", "lp", "mtx", "csv"])
@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_keywords_in_either_case(same, kind, case):

    names = "a|b|plan|gain|wood|glue"
    text = re.sub(rf"\b(?!(?:{names})\b)\w+", lambda word: case(word[0]), SAMPLES[kind])
    assert same(kind, text.encode())


def test_the_comparison_notices_a_change(same):
    for kind, text in SAMPLES.items():
        changes = {"gdcc": ("Men", "Mice"), "vipr": ("x y", "y x"), "mps": ("24", "25")}
        old, new = changes.get(kind, ("2", "3"))
        assert not same(kind, text.replace(old, new, 1).encode()), kind
