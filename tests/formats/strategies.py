"""Random text for the readers' property tests."""

import unicodedata

import ftfy
from hypothesis import strategies as st


def is_unmangled(text):
    """Random characters can look like mojibake or an entity, which readers mend."""
    forms = text, unicodedata.normalize("NFC", text)
    return all(ftfy.fixes.unescape_html(ftfy.fix_encoding(form)) == form for form in forms)


_words = st.text("abcßéñЖяλ字한'&%", min_size=1, max_size=8).filter(lambda word: "''" not in word)
sentences = st.lists(_words, min_size=1, max_size=8).map(lambda words: f"Wort {' '.join(words)} schließlich.")
paragraphs = st.lists(sentences.filter(is_unmangled), min_size=1, max_size=5)
