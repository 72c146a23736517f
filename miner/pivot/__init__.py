"""A bitext between two languages, from their bitexts with a third (Pontes)."""
