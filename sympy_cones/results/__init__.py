"""What all results share: their base class, lazy sequences, options and SymPy relations."""
