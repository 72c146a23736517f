"""Learns lexicons from pairs of sentences."""
