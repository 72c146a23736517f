"""An update in words, and a stored run as a report."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from miner.arrays import Ints
from miner.index.ledger import Status
from miner.pipeline.reporting.evaluation import evaluate
from miner.pipeline.reporting.inspection import stages_found, stages_read, with_samples
from miner.pipeline.reporting.signature import signature
from miner.pipeline.reporting.summary import expecting, measured, work_done
from miner.pipeline.stored.changes import changes_after
from miner.pipeline.stored.choice import partners
from miner.pipeline.stored.head import name_of
from miner.pipeline.stored.run import StoredRun
from miner.progress import counted, listed
from miner.records import Pair, Withdrawn
from miner.report.content import Report, Sample
from miner.scoring.base import Link
from miner.scoring.registry import scorer_class
from miner.settings import SCORERS


def summary(stored: StoredRun, since: int | None) -> Iterator[str]:
    """Of an update that is yet to be committed, and of the changes after the update `since`."""
    head, tally, (pairs, total) = stored.head, stored.tally, stored.ledger.totals()
    for side, (label, collection) in enumerate(zip(("Source", "Target"), stored.collections, strict=True)):
        read = f"{label} @{collection.name} ({stored.slicer.languages[side]}): "
        read += counted(collection.sentences, "sentence")
        if tally.sentences[side] != collection.sentences:
            read += f", {tally.sentences[side]:,} of them mined now"
        yield read + listed("dropped", tally.dropped[side])
    yield from work_done(tally, stored.resumed)
    result = f"Found {counted(pairs, 'pair')} at threshold {stored.threshold:.3g}"
    if head.updates:
        result += f", {sum(1 for _ in stored.additions()):,} of them new"
    if withdrawn := stored.turnover[1]:
        result += f"; added {stored.turnover[0]:,} and withdrew {withdrawn:,}"
    yield result + expecting(_precision(stored, pairs, total))
    if since is not None:
        kinds = Counter(map(type, changes_after(stored.ledger, since)))
        added, gone = counted(kinds[Pair], "addition"), counted(kinds[Withdrawn], "withdrawal")
        yield f"Since {f'update {since}' if since else 'the start'}: {added} and {gone}"
    yield from _notes(stored, pairs)
    if head.unfinished is None:
        yield f"Run {name_of(stored.run)} has not changed since update {len(head.updates)}."
        if head.updates and since is None:
            yield f"--since {len(head.updates) - 1} writes that update's changes again."
        if stored.settings.scorer not in SCORERS:
            yield "If the scorer's code or files have changed, add --refresh."
    else:
        yield f"This is update {head.update} of run {name_of(stored.run)}."
    yield f"Signature: {_signature(stored)}"


def gold_summary(stored: StoredRun, gold: Sequence[tuple[str, str]]) -> Iterator[str]:
    kept = evaluate([each.pair for each in stored.ledger.candidates(Status.RUNNER_UP)], gold)
    yield f"Gold: {kept.gold:,} pairs, {100 * kept.recall[-1]:.1f}% among the stored candidates"
    yield from measured(stored.ledger.pairs(), (each.pair for each in partners(stored.ledger)), gold)


def report_of(stored: StoredRun, gold: Sequence[tuple[str, str]]) -> Report:
    (pairs, total), ranked = stored.ledger.totals(), list(partners(stored.ledger))

    def samples(places: Ints) -> Iterator[Sample]:
        for each in map(ranked.__getitem__, places.tolist()):
            yield Sample(each.pair, list(map(Link._make, each.links)), None, each.alone, each.documents)

    report = Report(
        stored.slicer.languages,
        _signature(stored),
        stored.threshold,
        np.array([each.score for each in ranked], np.float32),
        [*stages_read(stored.tally), *stages_found(stored.tally, pairs)],
        expected_precision=_precision(stored, pairs, total),
        notes=[
            *_notes(stored, pairs),
            *["The counts cover only this update, but for the pairs selected."] * bool(stored.head.updates),
        ],
    )
    return with_samples(report, samples, (each.pair for each in ranked), gold)


def _notes(stored: StoredRun, pairs: int) -> Iterator[str]:
    best = None if pairs else next(stored.ledger.candidates(Status.RUNNER_UP), None)
    if best and not stored.tally.why_none:
        cut = "--precision" if stored.settings.precision else "--threshold"
        yield f"No pairs: the best score is {best.score:.3g}, below the threshold. Lower {cut}."
    yield from stored.tally.notes(pairs)
    if stored.threshold < stored.head.floor:
        yield f"This run stored candidates from {stored.head.floor:.3g} up. Add --refresh to get those below."


def _precision(stored: StoredRun, pairs: int, total: float) -> float | None:
    return total / pairs if pairs and scorer_class(stored.settings.scorer).calibrated else None


def _signature(stored: StoredRun) -> str:
    return signature(stored.settings, stored.slicer.languages, stored.threshold, stored.head.fingerprint)
