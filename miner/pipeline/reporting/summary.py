"""What a run read, dropped and found, in words."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from miner.arrays import ABSENT
from miner.pipeline.mining import Mining
from miner.pipeline.reporting.counts import RunCounts
from miner.pipeline.reporting.evaluation import evaluate
from miner.pipeline.reporting.signature import short_fingerprint, signature
from miner.progress import counted, listed
from miner.records import Pair


def summary(mining: Mining) -> Iterator[str]:
    counts, found = RunCounts.of(mining), len(mining.selected)
    for number, side in enumerate(mining.sides):
        read = side_read(number, side.name, side.corpus.language, len(side.corpus))
        read += listed("dropped", counts.dropped[number])
        # One input that holds both sides has had a line of its own.
        yield read if side.loaded.is_sorted else read + side.loaded.not_read()
    yield from work_done(counts)
    noun = "document pair" if mining.settings.unit == "document" else "pair"
    yield result_found(found, noun, mining.threshold, estimated_precision(mining))
    yield from counts.notes(found)
    yield f"Signature: {signature_of(mining)}"


def side_read(side: int, name: str, language: str, sentences: int) -> str:
    return f"{('Source', 'Target')[side]} {name} ({language}): {counted(sentences, 'sentence')}"


def result_found(count: int, noun: str, threshold: float, precision: float | None, details: str = "") -> str:
    expected = "" if precision is None else f"; expected precision {100 * precision:.1f}%"
    return f"Found {counted(count, noun)} at threshold {threshold:.3g}{details}{expected}"


def work_done(counts: RunCounts, resumed: int = 0) -> Iterator[str]:
    searches = f"Searched for {counted(counts.searches, 'sentence')}: {counted(counts.hits, 'candidate')}"
    if resumed:
        searches += f"; {counted(resumed, 'slice')} had been mined already"
    yield searches + listed("dropped", Counter({"untranslated copies": counts.copies}))
    if counts.context:
        yield f"Context: {'; '.join(f'{name}: {count:,}' for name, count in counts.context.items())}"
    if counts.embedded:
        yield counts.embedded.describe()


def estimated_precision(mining: Mining) -> float | None:
    scores = mining.selected.scores
    return float(scores.mean()) if mining.scorer.calibrated and len(scores) else None


def signature_of(mining: Mining) -> str:
    return signature(
        mining.settings, mining.languages, mining.threshold, short_fingerprint(mining.task.lexicon)
    )


def gold_summary(mining: Mining, gold: Sequence[tuple[str, str]]) -> Iterator[str]:
    total = len(set(gold))
    if mining.settings.unit == "document":
        yield f"Gold: {total:,} document pairs"
        sources, targets = (set(corpus.document_ids) for corpus in mining.corpora)
        if absent := sum(source not in sources or target not in targets for source, target in set(gold)):
            yield f"  {absent:,} of them are not ids of documents in the corpora, with the source first"
    else:
        finder, candidates, table = mining.finder, mining.candidates, mining.table
        found = candidates.plus(finder.seen).plus(table.groups.firsts()).originals
        among = (found.find(candidates.originals_of(finder.watched)) != ABSENT).sum()
        yield f"Gold: {total:,} pairs, {100 * among / max(total, 1):.1f}% among the candidates"
        if absent := total - finder.watched.size:
            yield f"  {absent:,} of them are not in the corpora, or do not have the source first"
    yield from measured(mining.pairs(mining.selected), mining.pairs(mining.all_partners), gold)


def measured(
    selected: Iterable[Pair], partners: Iterable[Pair], gold: Sequence[tuple[str, str]]
) -> Iterator[str]:
    yield f"  {evaluate(list(selected), gold).describe()}"
    yield f"  {evaluate(list(partners), gold).describe_best()}"
