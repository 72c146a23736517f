"""Mining, as the command and the Python function both do it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from miner import progress
from miner.errors import MinerError
from miner.formats.options import OutputOptions, ReadOptions
from miner.formats.sources.inputs import find_files
from miner.formats.writers.files import check_outputs, whole_file
from miner.formats.writers.output import Output
from miner.index.options import StoreOptions
from miner.lexicon.files import storage
from miner.options import flag_name
from miner.pipeline.commands.options import RunOptions
from miner.pipeline.mining import Mining, open_mining
from miner.pipeline.reporting import inspection, summary
from miner.pipeline.reporting.evaluation import read_gold
from miner.pipeline.sides import collection_name
from miner.records import Pair
from miner.scoring.registry import note_ignored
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
    """Mine, write all that was asked for, and yield the pairs. A stored run is committed after that."""
    _check_combination(source, target, settings, run)
    note_ignored(settings)
    inputs = [*settings.files(), *filter(None, [run.gold])]
    inputs += [
        file.path for side in (source, target) if not collection_name(side) for file in find_files([side])
    ]
    output = Output(writing.output, writing.format, inputs) if writing and not run.part else None
    if run.part and writing and writing.output:
        progress.note("--output has no effect with --part; the last step writes the pairs.")
    outputs = run.report, run.save_lexicon, run.write_document_pairs, writing.output if writing else None
    check_outputs(outputs, inputs, [source, target])
    gold = read_gold(run.gold, reading) if run.gold else []
    if names := stored_names(source, target, settings):
        from miner.pipeline.commands.mine_stored import mined_from_store

        with mined_from_store(names, settings, reading, store, run, output, gold) as pairs:
            yield pairs
        return
    with open_mining(source, target, settings, reading, store) as mining:
        mining.run(gold)
        _write_side_outputs(mining, run, gold)
        if output:
            output.write(mining.pairs(mining.selected), mining.languages)
        yield mining.pairs(mining.selected)
        for line in *summary.summary(mining), *(summary.gold_summary(mining, gold) if run.gold else ()):
            progress.note(line)


def stored_names(source: str | Path, target: str | Path, settings: Settings) -> tuple[str, str] | None:
    """The two collections, if the run is one that the store remembers."""
    left, right = collection_name(source), collection_name(target)
    return (left, right) if left and right and settings.unit == "sentence" else None


def _check_combination(source: str | Path, target: str | Path, settings: Settings, run: RunOptions) -> None:
    remembered = stored_names(source, target, settings)
    for name in "new", "since", "refresh", "part", "trace":
        is_given = getattr(run, name) is not RunOptions.model_fields[name].default
        if is_given and settings.unit != "sentence":
            raise MinerError(
                f"{flag_name(name)} does not go with --unit {settings.unit}, whose runs are not stored."
            )
        if is_given and not remembered:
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
        storage.save(mining.rounds.lexicon(), run.save_lexicon)
    if run.write_document_pairs:
        with whole_file(run.write_document_pairs) as file:
            file.writelines(inspection.document_pairs(mining, mining.source.rows))
    if run.report:
        from miner.report.page import write_report

        write_report(inspection.report_of(mining, gold), run.report)
