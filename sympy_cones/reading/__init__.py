"""Turning what the user passes in into exact numbers, terms and rows."""
