"""The real solutions of polynomial systems that have finitely many complex ones."""
