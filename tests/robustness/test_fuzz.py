"""Damaged input leaves every parser as a result, an InputError or a LimitError."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import SAMPLES, parsed

from sympy_cones import ConesError, GdccDeadlock, GdccFailure, InputError, LimitError

TOKEN = re.compile(r"\w+|\s+|.")
ODD_TOKENS = [
    *"()[]{},;:.+-*/^=<>|&~%#'\"\\\n\t ≤−²٣é\x0c\x85",
    *("0", "-1", "1/0", "0/0", "1e999999999", "9" * 30, "9" * 5000, "1_0", "inf", "nan", "E", "I"),
]


@st.composite
def damaged(draw, text):
    tokens = TOKEN.findall(text)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(tokens)))
        length = draw(st.sampled_from([0, 0, 1, 1, 1, 2, 5, 1000]))
        source = st.sampled_from(TOKEN.findall(text)) | st.sampled_from(ODD_TOKENS)
        tokens[start : start + length] = draw(st.lists(source, max_size=2))
    return "".join(tokens)


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=120)
@given(data=st.data())
def test_damaged_input(tmp_path_factory, kind, data):
    path = tmp_path_factory.getbasetemp() / f"damaged.{kind}"
    path.write_text(data.draw(damaged(SAMPLES[kind])), encoding="utf-8")
    try:
        parsed(path)
    except ConesError as error:
        # A damaged program may still be one, and then it runs.
        assert isinstance(error, InputError | LimitError | GdccFailure | GdccDeadlock)
        assert str(error)
