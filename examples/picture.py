"""The README's picture: python examples/picture.py docs/picture.png"""

import sys

from matplotlib.figure import Figure

from sympy_cones import Polyhedron, loop_nest

figure = Figure(figsize=(9, 2.8), layout="constrained")
Polyhedron("-x + 2y <= 3, x + y >= 3, 2x - y <= 5").plot(figure.add_subplot(131))
solid = Polyhedron("abs(x) + abs(y) + abs(z) <= 3, max(abs(x), abs(y), abs(z)) <= 2")
solid.plot(figure.add_subplot(132, projection="3d"))
nest = loop_nest("{ [t, i] : 0 <= t < 6 and 0 <= i < 7 }", schedule="t, t + i", tile=3)
nest.plot({}, figure.add_subplot(133))
figure.get_layout_engine().set(wspace=0.08)
figure.savefig(sys.argv[1], dpi=90, metadata={"Software": None})
