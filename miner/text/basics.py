"""What corpora and stores must agree on. It imports nothing heavy, which keeps `index add` quick to start."""

from hashlib import blake2b

UNDATED = 0
# Tokens of a sentence past this many are ignored; mining skips such sentences.
MAX_TOKENS = 500


def text_key(text: str) -> int:
    """A stable 63-bit hash."""
    return int.from_bytes(blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest()) >> 1
