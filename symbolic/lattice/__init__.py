"""Integer points of polyhedra."""
