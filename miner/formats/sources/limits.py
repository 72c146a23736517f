"""Sizes past which input is refused, so that no file can exhaust memory."""

# Characters in a line, a table row, a JSON record or a TMX unit; bytes in a web page.
MAX_RECORD = 10_000_000
# Levels of JSON or XML.
MAX_NESTING = 100
