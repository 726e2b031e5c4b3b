"""Product and peers, run in turn on the same inputs, with their answers compared."""
