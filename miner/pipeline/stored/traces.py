"""Publishes the searches that a slice has recorded, with the text of their sentences."""

from collections.abc import Iterator, Sequence

from miner.index.protocol import Run, Store, Trace
from miner.kernels import pages
from miner.pipeline.stored.search_log import Searched

_PAGE = 2000


def publish_traces(store: Store, run: Run, searches: Sequence[Searched]) -> None:
    if searches:
        store.publish_traces(
            run, (each for page in pages(searches, _PAGE) for each in _traces(store, run, page))
        )


def _traces(store: Store, run: Run, searches: Sequence[Searched]) -> Iterator[Trace]:
    """A sentence that has been replaced or removed since is left out."""
    keys: list[set[int]] = [set(), set()]
    for each in searches:
        keys[each.side].add(each.sentence)
        keys[1 - each.side].update(key for key, _ in each.hits)
    sentences = [dict(store.find_sentences(run[side], sorted(keys[side]))) for side in (0, 1)]
    for side, key, terms, hits in searches:
        if asking := sentences[side].get(key):
            others = sentences[1 - side]
            found = [(others[hit], score) for hit, score in hits if hit in others]
            yield Trace(asking, terms, found, backward=bool(side))
