"""The stored form of results: what a pickle holds."""
