"""The fallback for word pairs that the lexicon lacks (Ion 2012, footnote 2)."""

import numpy as np

from miner.arrays import Floats, Ints
from miner.kernels import kernel
from miner.scoring.pexacc.words import Words
from miner.text.words.spelling import count_bits

LEAST_SIMILARITY = 0.7


@kernel
def similarities(source: Words, target: Words, source_words: Ints, target_words: Ints) -> Floats:
    """1 - Levenshtein distance / longer length for each two words, or 0 where that is below 0.7."""
    similar = np.zeros((len(source_words), len(target_words)), np.float32)
    for i, left in enumerate(source_words):
        left_start, left_end = source.letter_offsets[left], source.letter_offsets[left + 1]
        for j, right in enumerate(target_words):
            right_start, right_end = target.letter_offsets[right], target.letter_offsets[right + 1]
            longer = max(left_end - left_start, right_end - right_start)
            edits = int(longer * (1 - LEAST_SIMILARITY) + 1e-9)
            # Each letter that only one word holds costs an edit, which rules out nearly every pair.
            if (
                count_bits(source.alphabets[left] & ~target.alphabets[right]) > edits
                or count_bits(target.alphabets[right] & ~source.alphabets[left]) > edits
                or abs(left_end - left_start - right_end + right_start) > edits
            ):
                continue
            distance = _distance(source.letters[left_start:left_end], target.letters[right_start:right_end])
            if distance <= edits:
                similar[i, j] = 1 - distance / longer
    return similar


@kernel
def _distance(left: Ints, right: Ints) -> int:
    row = np.arange(len(right) + 1)
    for i in range(len(left)):
        diagonal, row[0] = row[0], i + 1
        for j in range(len(right)):
            replaced = diagonal + (left[i] != right[j])
            diagonal = row[j + 1]
            row[j + 1] = min(replaced, diagonal + 1, row[j] + 1)
    return int(row[-1])
