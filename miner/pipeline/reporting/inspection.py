"""What a run leaves for people to look at: the report, its queries and its document pairs."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress

from miner.arrays import Ints
from miner.formats.writers.output import Output
from miner.index.protocol import Trace
from miner.kernels import batches
from miner.pipeline.mining import Mining
from miner.pipeline.reporting import summary
from miner.pipeline.reporting.counts import RunCounts
from miner.pipeline.reporting.evaluation import evaluate
from miner.pipeline.scores.table import CONTEXT, ScoreTable
from miner.records import Pair
from miner.report.content import Band, Curve, Report, Sample, Stage, choose_bands
from miner.retrieval.sentences import SentenceSearch


def traces(mining: Mining, rows: Ints) -> Iterator[Trace]:
    """The query and the ranked hits of source rows, with the run's final lexicon."""
    search = mining.finder.search(mining.scorer)
    assert isinstance(search, SentenceSearch)
    source, target = mining.corpora
    for batch in batches(len(rows), 200):
        queries = search.builder.queries(rows[batch])
        pairs, hits = search.ranked(rows[batch])
        for number, row in enumerate(rows[batch]):
            span, own = slice(*queries.offsets[number : number + 2]), hits.queries == number
            names = map(queries.vocabulary.__getitem__, queries.terms[span])
            found = map(target.sentence, pairs.target[own])
            yield Trace(
                source.sentence(row),
                list(zip(names, queries.weights[span].tolist(), strict=True)),
                list(zip(found, hits.scores[own].tolist(), strict=True)),
            )


def document_pairs(mining: Mining, rows: Ints) -> Iterator[bytes]:
    """The lines of --write-document-pairs for the documents of source rows."""
    from miner.retrieval.documents import DocumentSearch

    search = mining.finder.search(mining.scorer)
    assert isinstance(search, DocumentSearch)
    return (
        f"{source}\t{target}\t{score:.4f}\n".encode() for source, target, score in search.document_pairs(rows)
    )


def report_of(mining: Mining, gold: Sequence[tuple[str, str]]) -> Report:
    partners, counts = mining.all_partners, RunCounts.of(mining)

    def samples(places: Ints) -> Iterator[Sample]:
        chosen = partners.take(places)
        context = owed_to_context(chosen)
        links = mining.scorer.all_links(chosen.groups)
        for place, pair in enumerate(mining.pairs(chosen)):
            yield Sample(pair, next(links), None, *context[place])

    report = Report(
        mining.languages,
        summary.signature_of(mining),
        mining.threshold,
        partners.scores,
        list(_stages(mining, counts)),
        expected_precision=summary.estimated_precision(mining),
        notes=counts.notes(len(mining.selected)),
    )
    return with_samples(report, samples, mining.pairs(partners), gold)


def with_samples(
    report: Report,
    samples: Callable[[Ints], Iterable[Sample]],
    partners: Iterable[Pair],
    gold: Sequence[tuple[str, str]],
) -> Report:
    """`samples` gives those at some places of the report's scores, and `partners` has the pairs of all."""
    known = set(gold)

    def checked(sample: Sample) -> Sample:
        _, source, target = sample.pair
        names = {(source.id, target.id), (source.text, target.text)}
        return replace(sample, correct=bool(names & known)) if gold else sample

    bands = [
        Band(low, high, count, list(map(checked, samples(places))))
        for low, high, count, places in choose_bands(report.scores, report.threshold)
    ]
    if not gold:
        return replace(report, bands=bands)
    curve = evaluate(list(partners), gold)
    return replace(
        report, bands=bands, curve=Curve(curve.thresholds[1:], curve.precision[1:], curve.recall[1:])
    )


def without_excluded(report: Report, output: Output | None) -> Report:
    """Its figures stay those of the run, but it shows no pair that the output leaves out."""
    if not (output and output.exclusion):
        return report
    bands = []
    for band in report.bands:
        is_excluded = output.exclusion.in_pairs(sample.pair for sample in band.samples)
        bands.append(replace(band, samples=list(compress(band.samples, ~is_excluded))))
    note = "The pairs that --exclude leaves out are counted here, but not shown."
    return replace(report, bands=bands, notes=[*report.notes, note])


def owed_to_context(table: ScoreTable) -> list[tuple[float | None, float | None]]:
    """For each row, if context had a say: its score alone, and the probability that its documents match."""
    if CONTEXT not in table.added:
        return [(None, None)] * len(table)
    alone, match = (
        [None if math.isnan(each) else each for each in column.tolist()]
        for column in (table.alone, table.document_match)
    )
    return list(zip(alone, match, strict=True))


def stages_read(counts: RunCounts) -> Iterator[Stage]:
    for label, count, dropped in zip(("Source", "Target"), counts.sentences, counts.dropped, strict=True):
        yield Stage(f"{label} sentences", count)
        yield from (Stage(reason, count, dropped=True) for reason, count in dropped.items())


def stages_found(counts: RunCounts, selected: int) -> Iterator[Stage]:
    yield Stage("Candidates found", counts.hits)
    if counts.copies:
        yield Stage("untranslated copies", counts.copies, dropped=True)
    yield Stage("Candidates judged", counts.judged)
    yield Stage("Pairs selected", selected)
    yield from (Stage(name.capitalize(), count) for name, count in counts.context.items())


def _stages(mining: Mining, counts: RunCounts) -> Iterator[Stage]:
    for label, side in ("Source", mining.source), ("Target", mining.target):
        if not_read := side.loaded.skipped + side.loaded.left_out:
            yield Stage(
                "Left out of the input" if side.loaded.is_sorted else f"{label} text not read",
                not_read.total(),
            )
            yield from (Stage(reason, count, dropped=True) for reason, count in not_read.items())
    yield from stages_read(counts)
    if mining.settings.unit != "document":
        yield from stages_found(counts, len(mining.selected))
        return
    for label, corpus in zip(("Source", "Target"), mining.corpora, strict=True):
        yield Stage(f"{label} documents", len(corpus.document_ids))
    compared = mining.table.documents
    yield Stage("Document pairs compared", compared.pairs.size)
    yield Stage("Document pairs selected", len(mining.selected))
