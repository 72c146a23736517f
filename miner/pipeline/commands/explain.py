"""Why a sentence got its partner, or why it did not."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, groupby

import numpy as np

from miner.arrays import ABSENT, Groups, Ints
from miner.errors import MinerError
from miner.evidence.feature_table import label_of
from miner.evidence.near_misses import KINDS
from miner.evidence.network import Contribution
from miner.index.ledger import Candidate
from miner.pipeline.commands import explain_details as details
from miner.pipeline.commands.explain_details import line_of, printable
from miner.pipeline.mining import Mining
from miner.pipeline.scores.encoder import EncoderStage
from miner.pipeline.scores.table import ENCODER, ScoreTable
from miner.pipeline.sides import PreparedSide
from miner.records import Pair
from miner.text.corpus import Corpus
from miner.text.joining import sentence_of, words_of
from miner.text.words.negation import negations

_RIVALS, _CANDIDATES, _REASONS, _WIDTH = 3, 10, 5, 110
_NOTICEABLE = 0.0001
_LIKELY_MISS = 0.2

# What a stored run holds of a group, and the pairs that it selected instead.
Stored = Callable[[Groups], tuple[Candidate | None, list[Pair]]]


def explain(
    mining: Mining,
    run: Callable[[], None],
    sentence: str,
    partner: str | None,
    stored: Stored = lambda _: (None, []),
    *,
    verbose: bool = False,
) -> Iterator[str]:
    """Each is named by id or text. The whole `run` is made, since rivals and self-training decide a score."""
    if mining.settings.unit == "document":
        raise MinerError(
            "explain goes by sentences, and shows how their documents match. Leave out --unit document."
        )
    sources = _rows(mining.source, sentence)
    targets = None if partner is None else _rows(mining.target, partner)
    run()
    source = int(sources[0])
    yield f"Source {line_of(mining.source, sources)}"
    if verbose and mining.settings.search == "sentences":
        yield from details.search(mining, source)
    candidates = _candidates(mining, source)
    if not candidates:
        yield "\nNo candidate was found. Try a --seed or --lexicon."
    elif verbose:
        yield "\nCandidates, by score"
        yield from (_candidate_line(mining, each) for each in candidates[:_CANDIDATES])
    if targets is not None:
        group = Groups(sources[None], targets[None])
    elif candidates:
        selected = mining.selected_with(source)
        group = (selected if len(selected) else candidates[0]).groups.take(slice(1))
    else:
        return
    row = _row_of(mining, group, candidates)
    if (group.source[0, 1:] != ABSENT).any():
        yield f"Joined source {line_of(mining.source, group.source[0])}"
    yield "\n" * verbose + f"Target {line_of(mining.target, group.target[0])}"
    kept, winners = stored(group)
    yield from _verdict(mining, group, row, kept, winners)
    if row and mining.cascade.encoder:
        yield _encoder_line(mining.cascade.encoder, row)
    if verbose:
        yield from details.words(mining, group)
        yield from details.features(mining, group)
        if kept and kept.reasons and _has_moved(row, kept):
            yield from details.table(
                "Features when it was mined", list(map(Contribution._make, kept.reasons))
            )
        return
    if rivals := [each for each in candidates if each is not row][:_RIVALS]:
        yield "\nRivals"
        yield from (_candidate_line(mining, each)[:_WIDTH] for each in rivals)
    yield from _words(mining, group, row)
    if row:
        yield from _main_reasons(row)
    yield "\n--verbose shows the query, the hits and every feature."


def _candidates(mining: Mining, source: int) -> list[ScoreTable]:
    """All that hold this source sentence, best first, each as a table of one row."""
    original, found = mining.source.original[source], mining.candidates.originals
    scored = mining.table.take(mining.table.originals.holding(original[None], original[None][:0]))
    # The scorer has left out the hopeless ones.
    own = found.take(found.source == original)
    rest = own.take(scored.originals.find(Groups.of(own)) == ABSENT)
    tables = [scored, *([mining.scored_alone(rest)] if rest.size else [])]
    rows = [table.take(slice(place, place + 1)) for table in tables for place in range(len(table))]
    return sorted(rows, key=lambda row: -row.scores[0])


def _row_of(mining: Mining, group: Groups, candidates: list[ScoreTable]) -> ScoreTable | None:
    """None for a join that the run did not put forward."""
    originals = mining.candidates.originals_of(group)
    if own := next((each for each in candidates if each.originals.find(originals)[0] != ABSENT), None):
        return own
    return None if group.is_joined[0] else mining.scored_alone(originals.firsts())


def _candidate_line(mining: Mining, row: ScoreTable) -> str:
    (sources,), (targets,) = row.groups
    joined = (
        f"(for {sentence_of(mining.source.corpus, sources).id}) " if (sources[1:] != ABSENT).any() else ""
    )
    return f"  {row.scores[0]:7.4f}  {printable(joined)}{line_of(mining.target, targets)}"


def _has_moved(row: ScoreTable | None, kept: Candidate) -> bool:
    return row is None or bool(abs(row.scores[0] - kept.score) > _NOTICEABLE)


def _verdict(
    mining: Mining, group: Groups, row: ScoreTable | None, kept: Candidate | None, winners: Sequence[Pair]
) -> Iterator[str]:
    originals, selected = mining.candidates.originals_of(group), mining.selected
    is_selected = selected.originals.find(originals)[0] != ABSENT
    if kept:
        yield f"Score {kept.score:.6f}, {'' if kept.is_selected else 'not '}selected in the stored run"
    elif row is None:
        yield "Not selected: the run did not put this join forward"
    elif is_selected:
        yield f"Score {row.scores[0]:.6f}, selected: it reaches the threshold of {mining.threshold:.3g}"
    else:
        yield f"Score {row.scores[0]:.6f}, not selected: {_why_not(mining, originals, row.scores[0])}"
    if not kept and not is_selected:
        winners = list(mining.pairs(selected.take(selected.originals.holding(*originals))))
    for score, source, target in winners:
        yield printable(f"  {source.id} is paired with {target.id}, at {score:.6f}")
    if kept and row and _has_moved(row, kept):
        yield f"With today's text and lexicon it would score {row.scores[0]:.6f}."


def _encoder_line(encoder: EncoderStage, row: ScoreTable) -> str:
    (cosine,), (added,) = encoder.embeddings.cosines(row.originals), row.added[ENCODER]
    if np.isnan(cosine):
        return "The encoder was not asked about this pair. With --encoder-budget all, it is."
    effect = (
        "but this run did not use its cosines"
        if np.isnan(added)
        else f"which adds {added:+.2f} to the log odds"
    )
    return f"The encoder gives a cosine of {cosine:.2f}, {effect}."


def _why_not(mining: Mining, originals: Groups, score: float) -> str:
    pair = originals.firsts()
    for side, rows in zip(mining.sides, pair, strict=True):
        if reason := next((why for why, dropped in side.junk.dropped.items() if rows[0] in dropped), None):
            return f"a sentence was dropped as junk ({reason})"
    if not mining.settings.keep_junk and mining.finder.is_copy(pair)[0]:
        return "an untranslated copy"
    if score < mining.threshold:
        return f"below the threshold of {mining.threshold:.3g}"
    if mining.table.originals.find(originals)[0] != ABSENT:
        return "a sentence has a better partner"
    return "the search did not put it forward"


def _words(mining: Mining, group: Groups, row: ScoreTable | None) -> Iterator[str]:
    sides = [words_of(corpus, rows[0]) for corpus, rows in zip(mining.corpora, group, strict=True)]
    links = next(mining.scorer.all_links(mining.candidates.originals_of(group)))
    if not links:
        return
    yield ""
    yield _wrapped(
        "Linked", [f"{sides[0][i]}={sides[1][j]}" for i, j, _ in links if sides[0][i][0].isalnum()]
    )
    # Each side as runs of unlinked words.
    unlinked = []
    for number, (label, words) in enumerate(zip(("source", "target"), sides, strict=True)):
        linked = {link[number] for link in links}
        own = [(place in linked, word) for place, word in enumerate(words) if word[0].isalnum()]
        runs = groupby(own, key=lambda each: each[0])
        unlinked.append([[word for _, word in run] for is_linked, run in runs if not is_linked])
        yield _wrapped(f"Unlinked in the {label}", [" ".join(run) for run in unlinked[-1]])
    for kind, probability in zip(KINDS, row.near_misses[0, 1:].tolist() if row else (), strict=False):
        if probability > _LIKELY_MISS:
            culprits = map(_culprits, [kind] * 2, unlinked, mining.languages)
            against = " against ".join(f"“{each}”" if each else "nothing" for each in culprits)
            yield printable(f"Near miss: {label_of(kind)}, with probability {probability:.2f}: {against}")


def _culprits(kind: str, unlinked: list[list[str]], language: str) -> str:
    """Those of a side's unlinked words that could make this kind of near miss."""
    number, name, part, negation = KINDS
    if kind == part:
        return max(map(" ".join, unlinked), key=len, default="")
    tests: dict[str, Callable[[str], bool]] = {
        number: lambda word: word[0].isdigit(),
        name: lambda word: word[0].isupper(),
        negation: lambda word: word.lower() in negations(language),
    }
    return ", ".join(word for run in unlinked for word in run if tests[kind](word))


def _main_reasons(row: ScoreTable) -> Iterator[str]:
    (reasons,) = row.reasons()
    if len(reasons) > 1:
        yield "\nWhat mattered most"
        # The first of a network's reasons is where it starts from, which is the same for every pair.
        telling = [each for each in reasons if each.feature != "an average candidate"]
        for feature, _, added in sorted(telling, key=lambda each: -abs(each.added))[:_REASONS]:
            yield f"  {added:+6.2f}  {feature}"


def _wrapped(label: str, items: list[str]) -> str:
    text = printable(f"{label}: {', '.join(dict.fromkeys(items)) or 'none'}")
    return textwrap.fill(text, _WIDTH, subsequent_indent="  ", max_lines=4, placeholder=" …")


def _rows(side: PreparedSide, name: str) -> Ints:
    """Of one sentence, or of several whose ids are joined by `+`."""
    rows = side.corpus.find([name])
    if rows[0] < 0 and "+" in name:
        rows = _joined_rows(side.corpus, name.split("+"))
    if (rows < 0).any():
        example = f", such as {side.corpus.sentence(0).id}," if len(side.corpus) else ""
        raise MinerError(f"{side.name} has no sentence {name!r}. Give an id{example} or the exact text.")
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
