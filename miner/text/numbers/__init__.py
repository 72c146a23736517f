"""Numbers by value, however they are written."""
