"""`miner mine @a @b`: one update of the stored run, and all that is to be written of it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import tee

from miner import progress
from miner.errors import MinerError
from miner.formats.options import ReadOptions
from miner.formats.writers.files import whole_file
from miner.formats.writers.output import Output
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.index.protocol import Run, Store
from miner.lexicon.files import storage
from miner.pipeline.commands.options import RunOptions
from miner.pipeline.reporting import inspection
from miner.pipeline.sides import collections_named
from miner.pipeline.stored import changes, summary
from miner.pipeline.stored.plan import Plan, plan_all
from miner.pipeline.stored.run import StoredRun
from miner.pipeline.stored.slices import OpenSlice
from miner.pipeline.stored.state import run_of
from miner.pipeline.stored.upgrade import upgrade
from miner.records import Pair, change_of
from miner.settings import Settings

_WITHOUT_COLUMNS = "bucc", "moses"


@contextmanager
def open_run(
    names: tuple[str, str], settings: Settings, reading: ReadOptions, options: StoreOptions, *, shared: bool
) -> Iterator[StoredRun]:
    """Workers that only help may share it."""
    with open_store(options) as store:
        run, earlier = find_run(store, names, settings, reading)
        if earlier and run not in earlier:
            progress.note(
                "No stored run has these settings; starting a new run, in which every pair is new. "
                "`miner runs list` shows the options of the others."
            )
        with store.state(run, exclusive=not shared) as blobs:
            yield StoredRun(store, run, blobs, settings, reading)


def find_run(
    store: Store, names: tuple[str, str], settings: Settings, reading: ReadOptions
) -> tuple[Run, list[Run]]:
    """The run that these settings make, and the stored runs of the two collections."""
    collections_named(store, *names)
    run = run_of(*names, settings)
    upgrade(store, run, settings, reading)
    return run, [other for other in store.runs() if other[:2] == names]


@contextmanager
def mined_from_store(
    names: tuple[str, str],
    settings: Settings,
    reading: ReadOptions,
    store: StoreOptions,
    options: RunOptions,
    output: Output | None,
    gold: Sequence[tuple[str, str]],
) -> Iterator[Iterator[Pair]]:
    if options.since is not None and output and output.format in _WITHOUT_COLUMNS:
        raise MinerError(
            f"--since marks withdrawals in a column, and {output.format} has none. Write TSV or JSON Lines."
        )
    with open_run(names, settings, reading, store, shared=options.part is not None) as stored:
        if options.part:
            number, total = map(int, options.part.split("/"))
            share, slices = stored.mine_share(number, total, options.refresh)
            progress.note(
                f"Part {options.part}: mined {share:,} of {progress.counted(slices, 'slice')}. "
                "When all parts are done, run the same command without --part."
            )
            yield iter(())
            return
        chosen = stored.ledger.pairs
        since = None if options.since is None else changes.update_at(stored.state, options.since)
        if since is not None:
            chosen = partial(changes.changes_after, stored.ledger, since)
        elif options.new:
            chosen = stored.additions
        stored.update(options.refresh)
        _write_side_outputs(stored, options, output, gold)
        if output and since is not None:
            pairs, again = tee(chosen())
            kinds = ([change_of(pair)] for pair in again)
            output.write(pairs, stored.slicer.languages, ["change"], kinds)
        elif output:
            output.write(chosen(), stored.slicer.languages)
        yield chosen()
        lines = [*summary.summary(stored, since), *(summary.gold_summary(stored, gold) if gold else ())]
        stored.commit()
        for line in lines:
            progress.note(line)


def _write_side_outputs(
    stored: StoredRun, options: RunOptions, output: Output | None, gold: Sequence[tuple[str, str]]
) -> None:
    def whole_plan() -> Plan:
        return plan_all(stored.store, stored.collections, stored.settings.window, is_refresh=False)

    if options.save_lexicon:
        storage.save(stored.run_lexicon.complete(), options.save_lexicon)
    if options.write_document_pairs:
        with whole_file(options.write_document_pairs) as file:
            for opened in _reopened(stored, [whole_plan()]):
                file.writelines(inspection.document_pairs(opened.mining, opened.rows[0]))
    if options.report:
        from miner.report.page import write_report

        write_report(inspection.without_excluded(summary.report_of(stored, gold), output), options.report)
    for opened in _reopened(stored, stored.plans or [whole_plan()]) if options.trace else ():
        stored.store.publish_traces(stored.run, inspection.traces(opened.mining, opened.rows[0]))


def _reopened(stored: StoredRun, plans: Sequence[Plan]) -> Iterator[OpenSlice]:
    """With the lexicon as it is now."""
    lexicon = stored.run_lexicon.complete()
    for plan in plans:
        for part in plan.slices:
            with stored.slicer.opened(plan, part, lexicon, []) as opened:
                yield opened
