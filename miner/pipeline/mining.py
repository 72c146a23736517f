"""Mining, as the command and the Python function both do it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from miner import progress
from miner.errors import MinerError
from miner.formats.files import check_outputs
from miner.formats.inputs import find_files
from miner.formats.options import OutputOptions, ReadOptions
from miner.formats.output import Output
from miner.index.options import StoreOptions
from miner.lexicon import storage
from miner.options import flag_name
from miner.pipeline import inspection, summary
from miner.pipeline.candidates import Part
from miner.pipeline.evaluation import read_gold
from miner.pipeline.options import RunOptions
from miner.pipeline.run import Mining, open_mining, remembered_names
from miner.pipeline.sides import collection_name
from miner.records import Pair
from miner.settings import Settings


@contextmanager
def mined(
    source: str | Path,
    target: str | Path,
    settings: Settings,
    reading: ReadOptions,
    store: StoreOptions,
    run: RunOptions,
    writing: OutputOptions | None,
) -> Iterator[Iterator[Pair]]:
    """Mine, write all that was asked for, and yield the pairs. The run is remembered after that."""
    _check_combination(source, target, settings, run)
    inputs = [*settings.files(), *filter(None, [run.gold])]
    inputs += [
        file.path for side in (source, target) if not collection_name(side) for file in find_files([side])
    ]
    output = Output(writing.output, writing.format, inputs) if writing and not run.part else None
    outputs = run.report, run.save_lexicon, run.write_document_pairs, writing.output if writing else None
    check_outputs(outputs, inputs, [source, target])
    gold = read_gold(run.gold, reading) if run.gold else []
    part = Part(*map(int, run.part.split("/"))) if run.part else None

    with open_mining(source, target, settings, reading, store, shared=part is not None) as mining:
        mining.run(part, gold)
        if part:
            progress.note(
                f"Part {run.part}: searched for {mining.finder.searches:,} sentences. "
                "When all parts are done, run the same command without --part."
            )
            yield iter(())
            return
        chosen = mining.additions if run.new else mining.selected
        _write_side_outputs(mining, run, gold)
        if output:
            output.write(mining.pairs(chosen), mining.languages)
        yield mining.pairs(chosen)
        mining.remember()
        for line in *summary.summary(mining), *(summary.gold_summary(mining, gold) if run.gold else ()):
            progress.note(line)


def _check_combination(source: str | Path, target: str | Path, settings: Settings, run: RunOptions) -> None:
    remembered = remembered_names(source, target, settings)
    for name in "new", "part", "trace":
        if getattr(run, name) and settings.unit != "sentence":
            raise MinerError(
                f"{flag_name(name)} does not go with --unit {settings.unit}, whose runs are not stored."
            )
        if getattr(run, name) and not remembered:
            raise MinerError(
                f"{flag_name(name)} works on the sentences of two collections. "
                "Add the files with `miner index add`, then mine @NAME @NAME."
            )
    if run.write_document_pairs and settings.search != "documents":
        raise MinerError("--write-document-pairs needs --search documents.")
    if run.trace and settings.search != "sentences":
        raise MinerError("--trace needs --search sentences, where each sentence has a query.")


def _write_side_outputs(mining: Mining, run: RunOptions, gold: list[tuple[str, str]]) -> None:
    if run.save_lexicon:
        storage.save(mining.standing.scorer.lexicon, run.save_lexicon)
    if run.write_document_pairs:
        inspection.write_document_pairs(mining, run.write_document_pairs)
    if run.report:
        from miner.report.page import write_report

        write_report(inspection.report_of(mining, gold), run.report)
    if mining.stored:
        mining.store.publish(mining.stored, inspection.mined_pairs(mining))
        if run.trace:
            mining.store.publish_traces(mining.stored, inspection.traces(mining, mining.source.rows))
