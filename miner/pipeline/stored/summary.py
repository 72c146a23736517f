"""An update in words, and a stored run as a report."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from miner.arrays import Ints
from miner.evidence.shown_links import Link
from miner.index.ledger import Status
from miner.index.locking import name_of
from miner.pipeline.reporting.evaluation import evaluate
from miner.pipeline.reporting.inspection import stages_found, stages_read, with_samples
from miner.pipeline.reporting.signature import signature
from miner.pipeline.reporting.summary import measured, result_found, side_read, work_done
from miner.pipeline.stored.changes import changes_after
from miner.pipeline.stored.run import StoredRun
from miner.pipeline.stored.selection import partners
from miner.progress import counted, listed
from miner.records import Pair, Withdrawn
from miner.report.content import Report, Sample
from miner.scoring.registry import scorer_class
from miner.settings import SCORERS


def summary(stored: StoredRun, since: int | None) -> Iterator[str]:
    """Of an update that is yet to be committed, and of the changes after the update `since`."""
    state, counts, (pairs, total) = stored.state, stored.counts, stored.ledger.totals()
    for side, collection in enumerate(stored.collections):
        read = side_read(side, f"@{collection.name}", stored.slicer.languages[side], collection.sentences)
        if counts.sentences[side] != collection.sentences:
            read += f", {counts.sentences[side]:,} of them mined now"
        yield read + listed("dropped", counts.dropped[side])
    yield from work_done(counts, stored.resumed)
    if stored.queries.any():
        index = stored.store.place if stored.store.is_remote else "the store's index"
        yield f"Queries: {stored.queries[0]:,} in memory, and {stored.queries[1]:,} to {index}"
    details = f", {sum(1 for _ in stored.additions()):,} of them new" if state.updates else ""
    if withdrawn := stored.turnover[1]:
        details += f"; added {stored.turnover[0]:,} and withdrew {withdrawn:,}"
    yield result_found(pairs, "pair", stored.threshold, _precision(stored, pairs, total), details)
    if since is not None:
        kinds = Counter(map(type, changes_after(stored.ledger, since)))
        added, gone = counted(kinds[Pair], "addition"), counted(kinds[Withdrawn], "withdrawal")
        yield f"Since {f'update {since}' if since else 'the start'}: {added} and {gone}"
    yield from _notes(stored, pairs)
    if state.unfinished is None:
        yield f"Run {name_of(stored.run)} has not changed since update {len(state.updates)}."
        if state.updates and since is None:
            yield f"--since {len(state.updates) - 1} writes that update's changes again."
        if stored.settings.scorer not in SCORERS or stored.settings.stage:
            yield "If the scorer's code or files have changed, add --refresh."
    else:
        yield f"This is update {state.update} of run {name_of(stored.run)}."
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
        [*stages_read(stored.counts), *stages_found(stored.counts, pairs)],
        expected_precision=_precision(stored, pairs, total),
        notes=[
            *_notes(stored, pairs),
            *["The counts cover only this update, but for the pairs selected."] * bool(stored.state.updates),
        ],
    )
    return with_samples(report, samples, (each.pair for each in ranked), gold)


def _notes(stored: StoredRun, pairs: int) -> Iterator[str]:
    best = None if pairs else next(stored.ledger.candidates(Status.RUNNER_UP), None)
    if best and not stored.counts.why_none:
        cut = "--precision" if stored.settings.precision else "--threshold"
        yield f"No pairs: the best score is {best.score:.3g}, below the threshold. Lower {cut}."
    yield from stored.counts.notes(pairs)
    if stored.threshold < stored.state.floor:
        floor = stored.state.floor
        yield f"This run stored candidates from {floor:.3g} up. Add --refresh to get those below."


def _precision(stored: StoredRun, pairs: int, total: float) -> float | None:
    return total / pairs if pairs and scorer_class(stored.settings.scorer).calibrated else None


def _signature(stored: StoredRun) -> str:
    return signature(stored.settings, stored.slicer.languages, stored.threshold, stored.state.fingerprint)
