"""Mining, as the command and the Python function both do it."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from miner import progress
from miner.encoder import labse
from miner.errors import MinerError
from miner.formats.options import OutputOptions, ReadOptions
from miner.formats.writers.files import is_standard_output, whole_file
from miner.formats.writers.output import Output, exclusion_of
from miner.index.options import StoreOptions
from miner.kernels import return_free_memory
from miner.lexicon.files import storage
from miner.options import flag_name
from miner.pipeline.commands.options import RunOptions
from miner.pipeline.interrupts import collect_garbage
from miner.pipeline.mining import Mining, open_mining
from miner.pipeline.one_input import OneInput, given_twice
from miner.pipeline.reporting import inspection, summary
from miner.pipeline.reporting.evaluation import read_gold
from miner.pipeline.sides import collection_name
from miner.records import Pair
from miner.scoring.registry import note_ignored
from miner.settings import Settings

Gold = list[tuple[str, str]]


@contextmanager
def mined(
    source: str | Path,
    target: str | Path | None,
    settings: Settings,
    reading: ReadOptions,
    store: StoreOptions,
    run: RunOptions,
    writing: OutputOptions | None,
) -> Iterator[Iterator[Pair]]:
    """Mine, write all that was asked for, and yield the pairs. A stored run is committed after that."""
    names = None if target is None else stored_names(source, target, settings)
    _check_options(settings, run, is_stored=bool(names))
    twice = None if target is None else given_twice(source, target, settings, reading)
    if target is None or twice:
        yield chain.from_iterable(_mine_each(source, twice, settings, reading, store, run, writing).values())
        return
    if run.part and writing and writing.output:
        progress.note("--output has no effect with --part; the last step writes the pairs.")
    output = _checked_output(None if run.part else writing, [source, target], settings, run)
    gold = read_gold(run.gold, reading) if run.gold else []
    if names:
        from miner.pipeline.commands.mine_stored import mined_from_store

        with mined_from_store(names, settings, reading, store, run, output, gold) as pairs:
            yield pairs
        return
    with open_mining(source, target, settings, reading, store) as mining:
        yield _mine(mining, run, output, gold, set())


def mined_by_language(
    spec: str | Path,
    settings: Settings,
    reading: ReadOptions,
    store: StoreOptions,
    run: RunOptions,
    writing: OutputOptions | None,
) -> dict[str, Iterator[Pair]]:
    """`mined` for one input, with the pairs of each source language apart."""
    _check_options(settings, run, is_stored=False)
    return _mine_each(spec, None, settings, reading, store, run, writing)


def _mine_each(
    spec: str | Path,
    twice: OneInput | None,
    settings: Settings,
    reading: ReadOptions,
    store_options: StoreOptions,
    run: RunOptions,
    writing: OutputOptions | None,
) -> dict[str, Iterator[Pair]]:
    """`twice` is the input, read already, if it was given as both sides."""
    path = writing.output if writing else None
    folder = path if path and _is_folder(path, names_languages=bool(twice or settings.src_lang)) else None
    output = _checked_output(None if folder else writing, [spec], settings, run)
    if folder:
        # A bad test set should show before the work starts.
        exclusion_of(writing)
        _make_folder(folder, spec)
    gold = read_gold(run.gold, reading) if run.gold else []
    text, found = twice or OneInput(spec, settings, reading, by_url=True), {}
    if len(text.source_languages) > 1:
        _check_many_languages(text.source_languages, settings, run, has_one_file=bool(output))
    said = set[str]()
    for language in text.source_languages:
        name, own = f"{language}-{text.target_language}", run
        if writing and folder:
            format = writing.format or "tsv"
            file = folder / (name if format == "moses" else f"{name}.{format}")
            own_file = writing.model_copy(update={"output": file, "format": format})
            output = _checked_output(own_file, [spec], settings, run)
        if len(text.source_languages) > 1:
            own = _for_languages(run, name)
            progress.note(f"\nMining {name}.")
        with text.mining(language, store_options) as mining:
            found[language] = _mine(mining, own, output, gold, said)
        # Or the next language's memory would come on top of this one's.
        del mining
        collect_garbage()
        return_free_memory()
        if folder and output and output.format != "moses":
            progress.note(f"Wrote {output.path}.")
    return found


def stored_names(source: str | Path, target: str | Path, settings: Settings) -> tuple[str, str] | None:
    """The two collections, if the run is one that the store remembers."""
    left, right = collection_name(source), collection_name(target)
    return (left, right) if left and right and settings.unit == "sentence" else None


def _mine(
    mining: Mining, run: RunOptions, output: Output | None, gold: Gold, said: set[str]
) -> Iterator[Pair]:
    """`said` collects the summary's lines, so that a run on several languages recommends LaBSE only once."""
    mining.run(gold)
    if run.save_lexicon:
        storage.save(mining.training.lexicon(), run.save_lexicon)
    if run.write_document_pairs:
        with whole_file(run.write_document_pairs) as file:
            file.writelines(inspection.document_pairs(mining, mining.source.rows))
    if run.report:
        from miner.report.page import write_report

        write_report(inspection.without_excluded(inspection.report_of(mining, gold), output), run.report)
    if output:
        output.write(mining.pairs(mining.selected), mining.languages)
    for line in *summary.summary(mining), *(summary.gold_summary(mining, gold) if run.gold else ()):
        if line != labse.MENTION or line not in said:
            progress.note(line)
        said.add(line)
    return mining.pairs(mining.selected)


def _check_options(settings: Settings, run: RunOptions, is_stored: bool) -> None:
    for name in "new", "since", "refresh", "part", "dask", "server_search", "trace":
        is_given = getattr(run, name) is not RunOptions.model_fields[name].default
        if is_given and settings.unit != "sentence":
            raise MinerError(
                f"{flag_name(name)} does not go with --unit {settings.unit}, whose runs are not stored."
            )
        if is_given and not is_stored:
            raise MinerError(
                f"{flag_name(name)} works on the sentences of two collections. "
                "Add the files with `miner index add`, then mine @NAME @NAME."
            )
    if run.write_document_pairs and settings.search != "documents":
        raise MinerError("--write-document-pairs needs --search documents.")
    if run.trace and settings.search != "sentences":
        raise MinerError("--trace needs --search sentences, where each sentence has a query.")
    note_ignored(settings)


def _checked_output(
    writing: OutputOptions | None, sides: list[str | Path], settings: Settings, run: RunOptions
) -> Output | None:
    files = [*settings.files(), *filter(None, [run.gold])]
    corpora = [side for side in sides if not collection_name(side)]
    side_outputs = run.report, run.save_lexicon, run.write_document_pairs
    return Output.checked(writing, files, corpora, side_outputs, urls=run.urls)


def _is_folder(output: Path, names_languages: bool) -> bool:
    """A name without an extension is a new folder, where the input may need several files."""
    if is_standard_output(output) or output.exists():
        return output.is_dir()
    return not output.suffix and not names_languages


def _make_folder(folder: Path, spec: str | Path) -> None:
    if Path(spec).resolve() in (folder.resolve(), *folder.resolve().parents):
        raise MinerError(f"{folder} is in the input folder, where the next run would read it. Name another.")
    folder.mkdir(parents=True, exist_ok=True)


def _check_many_languages(
    languages: list[str], settings: Settings, run: RunOptions, has_one_file: bool
) -> None:
    listed = ", ".join(languages)
    if has_one_file:
        raise MinerError(
            f"The input has several languages to pair: {listed}. "
            "Name a folder with -o to get a file for each, or choose one with --src-lang."
        )
    given = {"seed": settings.seed, "lexicon": settings.lexicon, "gold": run.gold}
    for name in filter(given.get, given):
        raise MinerError(
            f"{flag_name(name)} is for one pair of languages. Choose from {listed} with --src-lang."
        )


def _for_languages(run: RunOptions, pair: str) -> RunOptions:
    """Each pair of languages gets files of its own: report.html becomes report.vi-en.html."""
    paths = {name: getattr(run, name) for name in ("report", "save_lexicon", "write_document_pairs")}
    return run.model_copy(
        update={name: path.with_suffix(f".{pair}{path.suffix}") for name, path in paths.items() if path}
    )
