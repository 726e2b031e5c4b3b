"""Certificates that viprchk takes, and their unsound neighbours."""

import pytest

from sympy_cones.formats.vipr import InvalidCertificate, check_certificate

# The least integer x with 3x ≥ 4 is 2.
PROOF = """VER 1.0
VAR 1 x
INT 1 0
OBJ min 1 0 1
CON 1 0
row G 4 1 0 3
RTP range 2 2
SOL 1 best 1 0 2
DER 2
real G 4/3 OBJ { lin 1 0 1/3 } -1
whole G 2 OBJ { rnd 1 1 1 } -1
"""


def checked(changes):
    text = PROOF
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return check_certificate(text.split("\n"))


@pytest.mark.parametrize(
    "changes",
    [
        {"1.0": "1.1"},
        {"} -1": "} -1 global"},
        {"} -1": "}\n-1 global"},
        {"} -1": "} -1% so { lin 0 }"},
        {"1 0 3": "1 0 3 % a row", "DER 2": "DER 2\n%steps"},
        {"1/3 }": "-1/-3 }", "G 4 1": "G +4.0 1"},
        {"1 x": "1 x{1}", "real": "real{a}", "row": "{row}"},
        {"{ ": "{", " }": "}"},
        {"{ ": "{\n", " }": "\n}"},
        {"\n": " "},
        {"CON 1 0": "CON 1 2"},
        {"1 1 1 } -1\n": "1 1 1 } -1\nchecked by nobody"},
        {"DER 2": "DER 3", "1 1 1 } -1\n": "1 1 1 } -1\nmore G 0 0 { lin 0 } -1"},
        {"DER 2": "DER 3", "1 1 1 } -1\n": "1 1 1 } -1\nmore G 5 OBJ { asm } -1"},
    ],
)
def test_other_spellings_prove_the_same(changes):
    proved = checked(changes)
    assert (proved.lower, proved.upper, len(proved.constraints)) == (2, 2, 1)


def test_claims_that_need_no_derivation():
    head = "VER 1.1 VAR 1 x INT 0 OBJ min 0 CON 1 0 c G 0 1 0 1 RTP range"
    assert check_certificate([head, "-1 inf SOL 0 DER 0"]).lower == -1
    assert check_certificate([head, "-inf 0 SOL 1 s 0"]).upper == 0
    with pytest.raises(InvalidCertificate, match="not what is to be proved"):
        check_certificate([head, "1 inf SOL 0 DER 0"])
    with pytest.raises(InvalidCertificate, match="expected DER"):
        check_certificate([head, "1 inf SOL 0"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"1.0": "2.0"}, "expected 1.0 or 1.1"),
        ({"1/3 }": "1/-3 }"}, "does not give"),
        ({"1/3 }": "1/-0 }"}, "not a number"),
        ({"lin 1": "lin weak { 0 } 1"}, "viprcomp"),
        ({"lin 1 0 1/3": "lin incomplete 0"}, "viprcomp"),
        ({"DER 2": "DER 1"}, "not what is to be proved"),
        ({"rnd 1 1 1": "asm"}, "not what is to be proved"),
        ({"lin 1 0 1/3": "asm"}, "rests on assumptions"),
        (
            {"DER 2": "DER 3", "rnd 1 1 1 } -1": "asm } -1\nmore G 0 0 { lin 0 } -1"},
            "not what is to be proved",
        ),
    ],
)
def test_what_stays_refused(changes, message):
    with pytest.raises(InvalidCertificate, match=message):
        checked(changes)
