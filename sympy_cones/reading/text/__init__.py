"""Typed and pasted mathematics, through grammars of our own. Nothing is evaluated as code."""
