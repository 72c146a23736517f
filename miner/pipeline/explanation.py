"""Why a sentence got its partner, or why it did not."""

from collections.abc import Iterator

import numpy as np

from miner.arrays import Pairs
from miner.errors import MinerError
from miner.pipeline.inspection import traces
from miner.pipeline.run import Mining
from miner.pipeline.sides import PreparedSide

_SHOWN = 10


def explain(mining: Mining, sentence: str, partner: str | None) -> Iterator[str]:
    """Each is named by id or text. The whole run is made, since rivals and feedback decide a score."""
    source = _row(mining.source, sentence)
    target = None if partner is None else _row(mining.target, partner)
    mining.run()
    rounds = mining.rounds
    yield f"Source {_line(mining.source, source)}"
    if mining.settings.search == "sentences":
        yield from _search(mining, source)

    original = mining.source.screened.original[source]
    own = rounds.candidates.take(rounds.originals(rounds.candidates).source == original)
    scores = rounds.scores_of(own)
    ranked = np.lexsort((-rounds.scorer.score(own), -scores))[:_SHOWN]
    yield "\nCandidates, by score" if own.size else "\nNo candidate was found."
    for place in ranked:
        yield f"  {scores[place]:7.4f}  {_line(mining.target, own.target[place])}"

    selected = rounds.originals(mining.selected.pairs)
    partners = selected.target[selected.source == original]
    if target is None and own.size:
        target = int(partners[0] if len(partners) else own.target[ranked[0]])
    if target is not None:
        pair = rounds.originals(Pairs.of([source], [target]))
        yield from _pair(mining, pair, chosen=pair.target[0] in partners)


def _search(mining: Mining, source: int) -> Iterator[str]:
    trace = next(traces(mining, np.array([source], np.int32)))
    yield "\nQuery, as stem^weight"
    yield "  " + " ".join(f"{term}^{weight:.2f}" for term, weight in trace.terms)
    yield f"\nHits, by BM25 ({min(len(trace.hits), _SHOWN)} of {len(trace.hits)})"
    for hit, score in trace.hits[:_SHOWN]:
        yield f"  {score:7.2f}  {hit.id}: {_printable(hit.text)}"


def _pair(mining: Mining, pair: Pairs, chosen: bool) -> Iterator[str]:
    rounds, source, target = mining.rounds, int(pair.source[0]), int(pair.target[0])
    score = rounds.scores_of(pair)[0]
    if chosen:
        verdict = "selected"
    elif not (mining.source.screened.usable[source] and mining.target.screened.usable[target]):
        verdict = "not selected: a sentence was dropped as junk"
    elif not mining.settings.keep_junk and mining.finder.is_copy(pair)[0]:
        verdict = "not selected: an untranslated copy"
    elif score < mining.threshold:
        verdict = f"not selected: below the threshold of {mining.threshold:.3g}"
    elif pair.codes()[0] in rounds.scored.pairs.codes():
        verdict = "not selected: a sentence has a better partner"
    else:
        verdict = "not selected: the search did not put it forward"
    yield f"\nTarget {_line(mining.target, target)}"
    yield f"Score {score:.6f}, {verdict}"

    left, right = mining.source.corpus.words_of(source), mining.target.corpus.words_of(target)
    yield "\nWord links"
    for i, j, strength in rounds.scorer.links(source, target):
        yield f"  {strength:4.2f}  {left[i]} = {right[j]}"
    yield f"\n{'Features':<62}{'value':>8}{'added':>8}"
    candidates = Pairs.join([rounds.originals(rounds.candidates), pair]).distinct()
    parts = rounds.scorer.contributions(source, target, candidates)
    for feature, value, added in parts:
        yield f"  {feature:<60}{value:8.3f}{added:+8.3f}"
    yield f"  {'sum':<68}{sum(part.added for part in parts):+8.3f}"


def _row(side: PreparedSide, name: str) -> int:
    row = int(side.corpus.find([name])[0])
    if row < 0:
        example = f", such as {side.corpus.sentence(0).id}," if len(side.corpus) else ""
        raise MinerError(
            f"{side.loaded.name} has no sentence {name!r}. Give an id{example} or the exact text."
        )
    return row


def _line(side: PreparedSide, row: int) -> str:
    sentence = side.corpus.sentence(row)
    return f"{sentence.id}: {_printable(sentence.text)}"


def _printable(text: str) -> str:
    """Crawled text must not steer the terminal."""
    return "".join(
        " " if character < " " or "\x7f" <= character <= "\x9f" else character for character in text
    )
