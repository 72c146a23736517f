"""Fits the weights for context, by mining articles that are made out of parallel text."""
