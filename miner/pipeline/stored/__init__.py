"""Runs over two collections, which the store remembers and which go on from day to day."""
