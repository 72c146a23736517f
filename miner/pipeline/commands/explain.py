"""Why a sentence got its partner, or why it did not."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

import numpy as np

from miner.arrays import ABSENT, Bools, Floats, Groups, Ints, Pairs
from miner.errors import MinerError
from miner.index.ledger import Candidate
from miner.lexicon.names.mining import names_in
from miner.pipeline.mining import Mining
from miner.pipeline.reporting.inspection import traces
from miner.pipeline.sides import PreparedSide
from miner.records import Pair
from miner.scoring.base import Contribution, ScoredGroups
from miner.text.corpus import Corpus
from miner.text.joining import sentence_of, words_of

_SHOWN = 10
_NOTICEABLE = 0.0001


# What a stored run holds of a group, and the pairs that it selected instead.
Stored = Callable[[Groups], tuple[Candidate | None, list[Pair]]]


def explain(
    mining: Mining,
    run: Callable[[], None],
    sentence: str,
    partner: str | None,
    stored: Stored = lambda _: (None, []),
) -> Iterator[str]:
    """Each is named by id or text. The whole `run` is made, since rivals and feedback decide a score."""
    if mining.settings.unit == "document":
        raise MinerError(
            "explain goes by sentences, and shows how their documents match. Leave out --unit document."
        )
    sources = _rows(mining.source, sentence)
    targets = None if partner is None else _rows(mining.target, partner)
    run()
    source = int(sources[0])
    yield f"Source {_line(mining.source, sources)}"
    if mining.settings.search == "sentences":
        yield from _search(mining, source)

    own = _candidates(mining, source)
    yield "\nCandidates, by score" if own.groups.size else "\nNo candidate was found."
    for left, right, score in zip(*own.groups, own.scores[:_SHOWN], strict=False):
        joined = f"(for {sentence_of(mining.source.corpus, left).id}) " if (left[1:] != ABSENT).any() else ""
        yield f"  {score:7.4f}  {joined}{_line(mining.target, right)}"

    if targets is not None:
        yield from _pair(mining, Groups(sources[None], targets[None]), own, stored)
    elif own.groups.size:
        selected = mining.selected.take(_holds(mining, mining.selected.groups, source)).groups
        yield from _pair(mining, (selected if selected.size else own.groups).take(slice(1)), own, stored)


def _candidates(mining: Mining, source: int) -> ScoredGroups:
    """All that hold this source sentence, best first."""
    standing = mining.standing
    found = Pairs.join([standing.verdict.placed, standing.candidates])
    found = found.take(_holds(mining, Groups.of(found), source))
    found = found.take(np.unique(standing.originals(found).codes(), return_index=True)[1])
    found = found.take(np.argsort(-standing.scorer.checked_score(found), kind="stable"))
    joins = standing.verdict.joins.take(_holds(mining, standing.verdict.joins.groups, source))
    own = ScoredGroups.join([ScoredGroups(Groups.of(found), _scores(mining, found)), joins])
    return own.take(np.argsort(-own.scores, kind="stable"))


def _scores(mining: Mining, pairs: Pairs) -> Floats:
    """The run's own score where it gave one."""
    singles = mining.standing.verdict.singles
    places = singles.pairs.find(mining.standing.originals(pairs))
    return np.where(places == ABSENT, mining.standing.scores_of(pairs), np.append(singles.scores, 0)[places])


def _holds(mining: Mining, groups: Groups, source: int) -> Bools:
    return np.asarray(
        (mining.standing.originals(groups).source == mining.source.screened.original[source]).any(axis=1)
    )


def _place(mining: Mining, group: Groups, among: Groups) -> int | None:
    """Where the same sentences stand in `among`."""
    both = np.hstack(mining.standing.originals(Groups.join([group, among])))
    places = np.flatnonzero((both[1:] == both[0]).all(axis=1))
    return int(places[0]) if len(places) else None


def _search(mining: Mining, source: int) -> Iterator[str]:
    trace = next(traces(mining, np.array([source], np.int32)))
    yield "\nQuery, as stem^weight"
    query = " ".join(f"{term}^{weight:.2f}" for term, weight in trace.terms)
    yield f"  {query or 'Empty: no word leads to one in the target. Try a --seed or --lexicon.'}"
    yield f"\nHits, by BM25 ({min(len(trace.hits), _SHOWN)} of {len(trace.hits)})"
    for hit, score in trace.hits[:_SHOWN]:
        yield f"  {score:7.2f}  {hit.id}: {_printable(hit.text)}"


def _pair(mining: Mining, group: Groups, own: ScoredGroups, stored: Stored) -> Iterator[str]:
    standing, pair, place = (
        mining.standing,
        mining.standing.originals(group.firsts()),
        _place(mining, group, own.groups),
    )
    is_joined = bool(group.is_joined[0])
    if (group.source[0, 1:] != ABSENT).any():
        yield f"\nJoined source {_line(mining.source, group.source[0])}"
    yield f"\nTarget {_line(mining.target, group.target[0])}"
    score = own.scores[place] if place is not None else None if is_joined else _scores(mining, pair)[0]
    kept, winners = stored(group)
    has_moved = kept and (score is None or abs(score - kept.score) > _NOTICEABLE)
    if kept:
        yield f"Score {kept.score:.6f}, {'' if kept.is_selected else 'not '}selected in the stored run"
        yield from _instead(winners)
        if has_moved and score is not None:
            yield f"With today's text and lexicon it would score {score:.6f}."
    elif score is None:
        yield "Not selected: the run did not put this join forward"
    else:
        yield f"Score {score:.6f}, {_outcome(mining, group, score)}"
    if not kept:
        yield from _instead(_winners(mining, group))

    left, right = (
        words_of(mining.source.corpus, group.source[0]),
        words_of(mining.target.corpus, group.target[0]),
    )
    if links := next(standing.scorer.all_links(standing.originals(group))):
        yield "\nWord links"
        yield from dict.fromkeys(f"  {strength:4.2f}  {left[i]} = {right[j]}" for i, j, strength in links)
    if mining.settings.scorer == "default":
        yield from _names(mining, group)
    if not is_joined:
        candidates = Pairs.join([standing.originals(standing.candidates), pair]).distinct()
        yield from _table(
            "Features", standing.scorer.contributions(int(pair.source[0]), int(pair.target[0]), candidates)
        )
    yield from _context(mining, group)
    if kept and has_moved and kept.reasons:
        yield from _table("Features when it was mined", list(map(Contribution._make, kept.reasons)))


def _winners(mining: Mining, group: Groups) -> Iterable[Pair]:
    """The selected pairs that hold a sentence of `group`, unless it is selected itself."""
    if _place(mining, group, mining.selected.groups) is not None:
        return ()
    own, chosen = map(mining.standing.originals, (group, mining.selected.groups))
    shared = [np.isin(rows, wanted[wanted != ABSENT]) for rows, wanted in zip(chosen, own, strict=True)]
    return mining.pairs(mining.selected.take(np.flatnonzero(np.hstack(shared).any(axis=1))))


def _instead(winners: Iterable[Pair]) -> Iterator[str]:
    for score, source, target in winners:
        yield _printable(f"  {source.id} is paired with {target.id}, at {score:.6f}")


def _names(mining: Mining, group: Groups) -> Iterator[str]:
    letters = mining.standing.scorer.lexicon.letters
    names = names_in(mining.source.corpus, mining.target.corpus, group.members()[1], letters)
    steps = letters.commonest(2 * _SHOWN)
    if names or steps:
        origin = f"learnt from {letters.sentences:,} pairs" if steps else "as first guessed"
        yield f"\nNames and loanwords, by letters {origin}"
    for name in names:
        spelling = " ".join(f"{left or '-'}={right or '-'}" for left, right in name.steps)
        yield f"  {name.probability:4.2f}  {name.source} = {name.target}: {spelling}"
    if steps:
        yield f"  Letters that most often correspond: {' '.join(map('='.join, steps))}"


def _outcome(mining: Mining, group: Groups, score: float) -> str:
    pair = mining.standing.originals(group.firsts())
    if _place(mining, group, mining.selected.groups) is not None:
        return "selected"
    if not (mining.source.screened.usable[pair.source] & mining.target.screened.usable[pair.target])[0]:
        return "not selected: a sentence was dropped as junk"
    if not mining.settings.keep_junk and mining.finder.is_copy(pair)[0]:
        return "not selected: an untranslated copy"
    if score < mining.threshold:
        return f"not selected: below the threshold of {mining.threshold:.3g}"
    if group.is_joined[0] or mining.standing.verdict.singles.pairs.find(pair)[0] != ABSENT:
        return "not selected: a sentence has a better partner"
    return "not selected: the search did not put it forward"


def _context(mining: Mining, group: Groups) -> Iterator[str]:
    standing = mining.standing
    if not standing.context or not standing.in_context:
        return
    groups = standing.in_context.scored.groups
    if (place := _place(mining, group, groups)) is None:
        yield "\nContext did not score this pair: it lies in no matched passage, or stood no chance there."
        return
    group = groups.take(slice(place, place + 1))
    if np.isnan(score := standing.scores_alone(group)[0]):
        yield "\nContext: without it the pair was not put forward, so 'the sentences alone' is at its lowest"
    else:
        alone = "its best part scores" if group.is_joined[0] else "the pair scores"
        yield f"\nContext: without it {alone} {score:.4f}"
    if not np.isnan(match := standing.document_matches(group)[0]):
        left, right = (
            side.corpus.sentence(rows[0, 0]).document
            for side, rows in zip((mining.source, mining.target), group, strict=True)
        )
        yield f"  Documents {_printable(f'{left} and {right}')} match with probability {match:.4f}"
    rows = group.source[0][group.source[0] != ABSENT]
    blocks = standing.context.sides[0].of_row
    for label, row in ("before", rows[0] - 1), ("after", rows[-1] + 1):
        if 0 <= row < len(blocks) and blocks[row] == blocks[rows[0]]:
            paired = next(
                mining.pairs(mining.selected.take(_holds(mining, mining.selected.groups, row))), None
            )
            partner = f"is paired with {_printable(paired.target.id)}" if paired else "has no partner"
            yield f"  The source sentence {label} it {partner}"
    yield from _table("Features in context", standing.context.contributions(standing.in_context, place))


def _table(title: str, parts: list[Contribution]) -> Iterator[str]:
    yield f"\n{title:<62}{'value':>8}{'added':>8}"
    for feature, value, added in sorted(parts, key=lambda part: -abs(part.added)):
        yield f"  {feature:<60}{value:8.3f}{added:+8.3f}"
    yield f"  {'sum':<68}{sum(part.added for part in parts):+8.3f}"


def _rows(side: PreparedSide, name: str) -> Ints:
    """Of one sentence, or of several whose ids are joined by `+`."""
    rows = side.corpus.find([name])
    if rows[0] < 0 and "+" in name:
        rows = _joined_rows(side.corpus, name.split("+"))
    if (rows < 0).any():
        example = f", such as {side.corpus.sentence(0).id}," if len(side.corpus) else ""
        raise MinerError(
            f"{side.loaded.name} has no sentence {name!r}. Give an id{example} or the exact text."
        )
    return rows


def _joined_rows(corpus: Corpus, pieces: list[str]) -> Ints:
    """An id may hold a `+` itself, so pieces are put together until they name a sentence."""
    spans = list(combinations(range(len(pieces) + 1), 2))
    found = dict(zip(spans, corpus.find(["+".join(pieces[start:end]) for start, end in spans]), strict=True))
    rows, start = [], 0
    for end in range(1, len(pieces) + 1):
        if found[start, end] >= 0 or end == len(pieces):
            rows.append(found[start, end])
            start = end
    return np.array(rows, np.int32)


def _line(side: PreparedSide, rows: Ints) -> str:
    sentence = sentence_of(side.corpus, rows)
    return f"{sentence.id}: {_printable(sentence.text)}"


def _printable(text: str) -> str:
    """Crawled text must not steer the terminal."""
    return "".join(
        " " if character < " " or "\x7f" <= character <= "\x9f" else character for character in text
    )
