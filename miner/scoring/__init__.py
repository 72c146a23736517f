"""The scorers, which say how likely a candidate pair is a translation."""
