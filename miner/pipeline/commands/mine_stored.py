"""`miner mine @a @b`: one update of the stored run, and all that is to be written of it."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import tee

from miner import progress
from miner.errors import MinerError
from miner.formats.options import ReadOptions
from miner.formats.writers.files import whole_file
from miner.formats.writers.output import Output
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.lexicon.files import storage
from miner.pipeline.commands.options import RunOptions
from miner.pipeline.reporting import inspection
from miner.pipeline.sides import collections_named
from miner.pipeline.stored import changes, summary
from miner.pipeline.stored.pipes import run_by_path, without_pipes
from miner.pipeline.stored.plan import plan_all
from miner.pipeline.stored.run import StoredRun, has_begun
from miner.pipeline.stored.slices import OpenSlice, Searching
from miner.pipeline.stored.state import run_of
from miner.pipeline.stored.upgrade import upgrade
from miner.pipeline.stored.workers import Workers, open_workers
from miner.records import Pair, Withdrawn, change_of
from miner.settings import Settings

_WITHOUT_COLUMNS = "bucc", "moses"
_STARTING = (
    "No stored run has these settings; starting a new run, in which every pair is new. "
    "`miner runs list` shows the options of the others."
)


@contextmanager
def open_run(
    names: tuple[str, str],
    given: Settings,
    reading: ReadOptions,
    options: StoreOptions,
    *,
    shared: bool,
    if_new: str = _STARTING,
    workers: Workers | None = None,
    searching: Searching | None = None,
) -> Iterator[StoredRun]:
    """Workers that only help may share it. `if_new` is said if the collections have only other runs."""
    with open_store(options) as store, ExitStack() as stack:
        collections_named(store, *names)
        settings = without_pipes(given, stack)
        run = run_of(*names, settings)
        run = run_by_path(store, run, given) or run
        upgrade(store, run, settings, reading)
        earlier = [other for other in store.runs() if other[:2] == names]
        if earlier and run not in earlier:
            progress.note(if_new)
        try:
            with store.state(run, exclusive=not shared) as blobs:
                yield StoredRun(store, run, blobs, settings, reading, workers, searching)
        finally:
            # A run that was opened only to look at it, or by mistake, is not left behind.
            with suppress(MinerError):
                if shared and run not in earlier and not has_begun(store, run):
                    store.drop_run(run)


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
    if options.server_search and not store.es:
        raise MinerError("--server-search needs a server. Name one with --es, or leave the option out.")
    searching = Searching(options.server_search, options.trace)
    with (
        open_workers(options.dask, store) as workers,
        open_run(
            names, settings, reading, store, shared=bool(options.part), workers=workers, searching=searching
        ) as stored,
    ):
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
        _write_side_outputs(stored, options, gold)
        if output and since is not None:
            _write_changes(chosen(), output, stored.slicer.languages)
        elif output:
            output.write(chosen(), stored.slicer.languages)
        yield chosen()
        lines = [*summary.summary(stored, since), *(summary.gold_summary(stored, gold) if gold else ())]
        stored.commit()
        for line in lines:
            progress.note(line)


def _write_changes(changed: Iterator[Pair], output: Output, languages: tuple[str, str]) -> None:
    pairs, again = tee(_additions(changed) if output.format == "tmx" else changed)
    output.write(pairs, languages, ["change"], ([change_of(pair)] for pair in again))


def _additions(changed: Iterator[Pair]) -> Iterator[Pair]:
    """A translation tool would import a withdrawal as one more unit, however it is marked."""
    withdrawn = 0
    for pair in changed:
        if isinstance(pair, Withdrawn):
            withdrawn += 1
        else:
            yield pair
    if withdrawn:
        progress.note(
            f"Warning: TMX cannot hold withdrawals, so the file lacks {withdrawn:,}. "
            "To get them, repeat the command with a .tsv or .jsonl file."
        )


def _write_side_outputs(stored: StoredRun, options: RunOptions, gold: Sequence[tuple[str, str]]) -> None:
    if options.save_lexicon:
        storage.save(stored.run_lexicon.complete(), options.save_lexicon)
    if options.write_document_pairs:
        with whole_file(options.write_document_pairs) as file:
            for opened in _reopened(stored):
                file.writelines(inspection.document_pairs(opened.mining, opened.rows[0]))
    if options.report:
        from miner.report.page import write_report

        write_report(summary.report_of(stored, gold), options.report)
    if options.trace and not stored.plans:
        progress.note("No text is new, so --trace searches all of it again. The pairs stay as they are.")
        stored.trace_all()


def _reopened(stored: StoredRun) -> Iterator[OpenSlice]:
    """All the text, with the lexicon as it is now."""
    plan = plan_all(stored.store, stored.collections, stored.settings.window, is_refresh=False)
    lexicon = stored.run_lexicon.complete()
    for part in plan.slices:
        with stored.slicer.opened(plan, part, lexicon, []) as opened:
            yield opened
