"""Parallel phrases inside comparable sentences (Hewavitharana and Vogel 2011)."""
