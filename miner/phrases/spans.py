"""Runs of tokens. A span is a row (start, end); a box is a source span followed by a target span."""

from functools import lru_cache

import numpy as np

from miner.arrays import Ints


@lru_cache(maxsize=1024)
def all_spans(size: int, shortest: int, longest: int) -> Ints:
    """Every span of a sentence within these lengths, by start and then by end. Shared: do not change it."""
    lengths = np.arange(size + 1) - np.arange(size)[:, None]
    return np.ascontiguousarray(np.argwhere((lengths >= shortest) & (lengths <= longest)))


def token_scores(found: Ints, gold: Ints) -> tuple[float, float, float, float]:
    """Exact matches, precision, recall and F1 of spans, in percent (equations 5 to 7 of the paper).

    Tokens match by position. An empty span has precision 0.
    """
    matched = overlaps(found, gold)
    precision = 100 * float(np.mean(matched / np.maximum(found[:, 1] - found[:, 0], 1)))
    recall = 100 * float(np.mean(matched / (gold[:, 1] - gold[:, 0])))
    exact = 100 * float((found == gold).all(axis=1).mean())
    return exact, precision, recall, 2 * precision * recall / (precision + recall or 1)


def overlaps(spans: Ints, others: Ints) -> Ints:
    """How many tokens each span shares with its counterpart, or with a single other span."""
    shared: Ints = np.minimum(spans[..., 1], others[..., 1]) - np.maximum(spans[..., 0], others[..., 0])
    return np.maximum(shared, 0)
