"""Fits the default scorer's networks, by mining tasks that are made out of parallel text."""
