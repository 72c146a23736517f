"""Sentences, tokens, stems and tokenised corpora."""
