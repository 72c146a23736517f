"""Lexicon files: miner's own, and those of other tools."""
