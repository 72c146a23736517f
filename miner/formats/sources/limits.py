"""Sizes past which input is refused, so that no file can exhaust memory."""

# Characters in a line, a table row, a JSON record or a TMX unit; bytes in a web page.
MAX_RECORD = 10_000_000
# Levels of JSON or XML.
MAX_NESTING = 100
# An archive or document may expand to this many bytes, or to so many times its size if that is more.
MAX_EXPANDED, MAX_EXPANSION = 100_000_000, 200
# Bytes in a part that a library unpacks in memory: a workbook's styles, or a stream of a PDF.
MAX_PART = 50_000_000
# Pieces of text on a page of a PDF, for each of which PDFium takes some 600 bytes.
MAX_PDF_STRINGS = 200_000
# Bytes of memory for reading one PDF, beyond twice its size.
MAX_PDF_MEMORY = 1_000_000_000
