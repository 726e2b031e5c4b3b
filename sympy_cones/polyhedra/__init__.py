"""Polyhedra and cones, in both descriptions."""

from .cone import Cone, conehull
from .polyhedron import Polyhedron

__all__ = ["Cone", "Polyhedron", "conehull"]
