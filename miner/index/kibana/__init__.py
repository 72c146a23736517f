"""Data views, saved searches and a dashboard over the indices on a cluster."""
