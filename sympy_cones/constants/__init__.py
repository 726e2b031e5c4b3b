"""SymPy's constants: which are algebraic, their equations, and balls that hold them."""
