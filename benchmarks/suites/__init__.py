"""One module per suite. Each has ``cases()``, which yields ``benchmarks.harness.Case``."""
