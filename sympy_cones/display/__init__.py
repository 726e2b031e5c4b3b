"""Text and LaTeX, for results and for messages."""
