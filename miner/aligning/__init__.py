"""Aligns a text with its translation, in order."""
