"""Certificates of optimality and infeasibility, as derivations in the VIPR format."""
