"""From sentences to words, and the forms of a word."""
