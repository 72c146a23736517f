"""`--search exhaustive`: Tillmann's (2009) beam search over every sentence in the date window."""
