"""Finds the sentences that translate each other in comparable corpora."""
