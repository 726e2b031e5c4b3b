"""One small input for each parser, and a way to read it that gives something comparable."""

from sympy_cones import loop_nest, read, run_gdcc
from sympy_cones.formats.source import from_file
from sympy_cones.formats.vipr import check_certificate
from sympy_cones.reading.text.parsing import parse_list

SAMPLES = {
    "ine": """H-representation
linearity 1 3
begin
3 4 rational
1/2 -1 0 0
0 1 2.5 0
3 0 -1 1
end
""",
    "ext": """V-representation
begin
3 3 integer
1 0 0
1 2 -1
0 1 1
end
""",
    "ms": """x, y
7
x^2 + 3*y^2 - 1,
x*y - 1/2
""",
    "mps": """NAME plan
OBJSENSE
    MAX
ROWS
 N gain
 L wood
 E glue
COLUMNS
 m1 'MARKER' 'INTORG'
 a gain 5 wood 6
 a glue 1
 m2 'MARKER' 'INTEND'
 b gain 4.5 wood 4
 b glue 2e0
RHS
 rhs wood 24 glue 6
RANGES
 rng wood 9
BOUNDS
 UP bnd a 10
 FR bnd b
ENDATA
""",
    "lp": """Maximize
 gain: 5 a + 4.5 b
Subject To
 wood: 6 a + 4 b <= 24
 glue: a + 2 b = 6
Bounds
 -1 <= a <= 10
 b free
General
 a
End
""",
    "mtx": """%%MatrixMarket matrix coordinate real symmetric
3 3 3
1 1 2.5
3 1 -1e2
2 2 7
""",
    "csv": """1,2.5,-3
4/3,5e1,6
""",
    "txt": """0 <= i < N
2x^2 - abs(y) / 3 >= sqrt(2) or not a[i] = max(1, 0.5z) mod 4
""",
    "isl": """[N] -> { S[i, j] : 0 <= j <= i < N and (i mod 2 = 0 or
exists (k : 3k = j + floor(i / 4))); S[0, -1] }
""",
    "gdcc": """:- module farm.
:- public stable/2.
stable([H | _], A) :- H > 1.5 | A = {X, 'Men'}, ( H =:= 2 -> bool#(~X) ; X := H * 2 ).
otherwise.
stable(_, B) :- true | call(alg#A = 1) using gb for alg initial nil giving B.
""",
    "vipr": """VER 1.0
VAR 2
x y
INT 2
0 1
OBJ min
2 0 1 1 1
CON 2 0
a G 1 2 0 2 1 2
b G 0 1 0 1
RTP range 1 1
SOL 1
best 1 0 1
DER 1
c G 1 OBJ { rnd 1 0 1/2 } -1
""",
}
COMMENT_MARKS = {
    **dict.fromkeys(["ine", "ext", "mps"], "*"),
    **dict.fromkeys(["mtx", "gdcc", "vipr"], "%"),
    **dict.fromkeys(["txt", "isl"], "#"),
    "lp": "\\",
}


def parsed(path):
    kind = path.suffix.lower()[1:]
    if kind == "txt":
        return parse_list(from_file(path).text)
    if kind == "isl":
        return loop_nest(from_file(path).text, time_limit=5).to_python()
    if kind == "gdcc":
        return run_gdcc(path, "stable([2], A), stable([], B)", time_limit=2)["A"]
    if kind == "vipr":
        return check_certificate(from_file(path).text.split("\n"))
    return read(path)
