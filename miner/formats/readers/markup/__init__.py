"""Readers of HTML, XML and their like."""
