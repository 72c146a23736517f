"""Snowball's stemmers: in C where PyStemmer has wheels, and otherwise in Python."""

import sys
from typing import cast

from miner.text.words.normalise import Rule


def stemmer_of(language: str) -> Rule | None:
    try:
        if sys.version_info < (3, 15):
            import Stemmer

            return cast(Rule, Stemmer.Stemmer(language, 0).stemWord)
        import snowballstemmer
        from babel import Locale

        # These go by the language's name, not by its code.
        name = Locale("en").languages[language].lower()
        return cast(Rule, snowballstemmer.stemmer(name).stemWord)
    except (KeyError, UnicodeError):
        return None
