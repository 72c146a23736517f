"""Readers of rows and columns."""
