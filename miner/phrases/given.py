"""The source phrases that the user asks for, and where they stand."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from miner.arrays import Ints
from miner.errors import MinerError
from miner.formats.lines import read_lines
from miner.formats.options import ReadOptions
from miner.phrases.options import PhraseOptions
from miner.text.words.normalise import key_of
from miner.text.words.tokens import tokenise


class GivenPhrases:
    """Phrases match token by token, whatever their case and spacing."""

    def __init__(self, texts: Iterable[str]) -> None:
        self.phrases = {tuple(map(key_of, tokenise(text))) for text in texts} - {()}
        self._lengths: defaultdict[str, set[int]] = defaultdict(set)
        for phrase in self.phrases:
            self._lengths[phrase[0]].add(len(phrase))

    def spans_in(self, keys: Sequence[str]) -> Ints:
        spans = [
            (start, start + length)
            for start, key in enumerate(keys)
            for length in sorted(self._lengths.get(key, ()))
            if start + length <= len(keys) and tuple(keys[start : start + length]) in self.phrases
        ]
        return np.array(spans, np.int64).reshape(-1, 2)


def read_given(options: PhraseOptions, reading: ReadOptions) -> GivenPhrases | None:
    if not options.phrase and not options.phrase_file:
        return None
    lines = [line for _, line in read_lines(options.phrase_file, reading)] if options.phrase_file else []
    given = GivenPhrases([*options.phrase, *lines])
    if not given.phrases:
        raise MinerError(f"{options.phrase_file or '--phrase'} holds no phrase. Give at least one word.")
    return given
