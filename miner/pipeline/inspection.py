"""What a run leaves for people to look at: the report, and pairs and queries in the store."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from miner.arrays import Groups, Ints
from miner.formats.files import whole_file
from miner.index.protocol import MinedPair, Trace
from miner.kernels import batches
from miner.pipeline import summary
from miner.pipeline.evaluation import evaluate
from miner.pipeline.run import Mining
from miner.report.content import Band, Curve, Report, Sample, Stage, choose_bands
from miner.retrieval.sentences import SentenceSearch
from miner.text.joining import parts_of, words_of


def mined_pairs(mining: Mining) -> Iterator[MinedPair]:
    corpora, groups = (mining.source.corpus, mining.target.corpus), mining.selected.groups
    for place, (pair, is_joined) in enumerate(
        zip(mining.pairs(mining.selected), groups.is_joined, strict=True)
    ):
        group = groups.take(slice(place, place + 1))
        left, right = (words_of(corpus, rows[0]) for corpus, rows in zip(corpora, group, strict=True))
        links = mining.standing.scorer.joined_links(group)
        mined = MinedPair(pair, [f"{left[i]}={right[j]}" for i, j, _ in links if left[i][0].isalnum()])
        if is_joined:
            mined = mined._replace(
                parts=(parts_of(corpora[0], group.source[0]), parts_of(corpora[1], group.target[0]))
            )
        yield mined


def traces(mining: Mining, rows: Ints) -> Iterator[Trace]:
    """The query and the ranked hits of source rows, with the run's final lexicon."""
    search = mining.finder.search(mining.standing.scorer)
    assert isinstance(search, SentenceSearch)
    for batch in batches(len(rows), 200):
        queries = search.builder.queries(rows[batch])
        pairs, hits = search.ranked(rows[batch])
        for number, row in enumerate(rows[batch]):
            span, own = slice(*queries.offsets[number : number + 2]), hits.queries == number
            names = map(queries.vocabulary.__getitem__, queries.terms[span])
            found = map(mining.target.corpus.sentence, pairs.target[own])
            yield Trace(
                mining.source.corpus.sentence(row),
                list(zip(names, queries.weights[span].tolist(), strict=True)),
                list(zip(found, hits.scores[own].tolist(), strict=True)),
            )


def write_document_pairs(mining: Mining, path: Path) -> None:
    from miner.retrieval.documents import DocumentSearch

    search = mining.finder.search(mining.standing.scorer)
    assert isinstance(search, DocumentSearch)
    with whole_file(path) as file:
        for source, target, score in search.document_pairs(mining.source.rows):
            file.write(f"{source}\t{target}\t{score:.4f}\n".encode())


def report_of(mining: Mining, gold: Sequence[tuple[str, str]]) -> Report:
    partners, known = mining.all_partners, set(gold)
    bands = []
    for low, high, count, places in choose_bands(partners.scores, mining.threshold):
        chosen, samples = partners.take(places), []
        without_context = _without_context(mining, chosen.groups)
        for place, pair in enumerate(mining.pairs(chosen)):
            names = {(pair.source.id, pair.target.id), (pair.source.text, pair.target.text)}
            links = mining.standing.scorer.joined_links(chosen.groups.take(slice(place, place + 1)))
            samples.append(
                Sample(pair, links, bool(names & known) if gold else None, *without_context[place])
            )
        bands.append(Band(low, high, count, samples))
    report = Report(
        mining.languages,
        summary.signature(mining),
        mining.threshold,
        partners.scores,
        list(_stages(mining)),
        bands,
        expected_precision=summary.estimated_precision(mining),
        notes=list(summary.remarks(mining)),
    )
    if not gold:
        return report
    curve = evaluate(list(mining.pairs(partners)), gold)
    return replace(report, curve=Curve(curve.thresholds[1:], curve.precision[1:], curve.recall[1:]))


def _without_context(mining: Mining, groups: Groups) -> list[tuple[float | None, float | None]]:
    """For each, if context had a say: its score alone, and the probability that its documents match."""
    standing = mining.standing
    if not standing.in_context or mining.settings.unit == "document":
        return [(None, None)] * groups.size
    matches = [None if np.isnan(match) else match for match in standing.document_matches(groups).tolist()]
    return list(zip(standing.scores_alone(groups).tolist(), matches, strict=True))


def _stages(mining: Mining) -> Iterator[Stage]:
    for label, side in ("Source", mining.source), ("Target", mining.target):
        yield Stage(f"{label} sentences", len(side.corpus))
        yield from (Stage(reason, count, dropped=True) for reason, count in summary.dropped(side).items())
    if mining.settings.unit == "document":
        for label, side in ("Source", mining.source), ("Target", mining.target):
            yield Stage(f"{label} documents", len(side.corpus.document_ids))
        yield Stage("Document pairs compared", mining.standing.documents.pairs.size)
        yield Stage("Document pairs selected", mining.selected.groups.size)
        return
    yield Stage("Candidates found", mining.finder.hits)
    if copies := mining.finder.copies.distinct().size:
        yield Stage("untranslated copies", copies, dropped=True)
    verdict = mining.standing.verdict
    yield Stage("Candidates judged", verdict.singles.pairs.size + verdict.joins.groups.size)
    yield Stage("Pairs selected", mining.selected.groups.size)
    yield from (Stage(name.capitalize(), count) for name, count in summary.owed_to_context(mining).items())
