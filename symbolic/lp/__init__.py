"""Exact linear programming."""

from .dense import DenseResult, maximize_dense

__all__ = ["DenseResult", "maximize_dense"]
