"""A neural sentence encoder, and what can be learnt from its vectors."""
