"""Sets of integer points."""
