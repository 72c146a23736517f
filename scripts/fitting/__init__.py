"""A module for each set of shipped weights. Its `main` rebuilds them."""
