"""`miner lexicon`: train, import, export and inspect lexicons."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from miner import progress
from miner.cli.command import with_options
from miner.errors import MinerError
from miner.formats.options import PairReadOptions
from miner.formats.writers.files import check_output
from miner.lexicon.options import AlignerOptions, ExportOptions, ImportOptions, LanguageOptions

if TYPE_CHECKING:
    from miner.lexicon.table import Lexicon

app = typer.Typer(help="Train, import, export and inspect lexicons.", no_args_is_help=True)

LexiconFile = Annotated[Path, typer.Argument(metavar="LEXICON", help="A lexicon in any layout.")]
Destination = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The lexicon to write.")]


@app.command()
@with_options
def train(
    seed: Annotated[
        list[Path],
        typer.Argument(metavar="SEED [TARGET]", help="One TSV, CSV or TMX, or two line-aligned files."),
    ],
    output: Destination,
    languages: LanguageOptions,
    training: AlignerOptions,
    reading: PairReadOptions,
) -> None:
    """Learn a lexicon from parallel text: words, how names are spelt, and word order.

    Example: miner lexicon train seed.tsv -o de-en.lex --src-lang de --tgt-lang en
    """
    from miner.lexicon.training import model1
    from miner.lexicon.training.learning import learn_seed
    from miner.lexicon.training.seeds import read_parallel

    if len(seed) > 2:
        raise MinerError(f"A seed is one file or two line-aligned files, not {len(seed)}. Join them first.")
    check_output(output, seed)
    source, target = read_parallel([seed], languages.pair, reading)
    train = learn_seed if training.iterations is None and training.tension is None else model1.train
    _save(train(source, target, **training.model_dump(exclude_none=True)), output)


@app.command("import")
@with_options
def import_(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Lexicons in any layout.")],
    output: Destination,
    languages: LanguageOptions,
    layout: ImportOptions,
    reading: PairReadOptions,
) -> None:
    """Combine Moses, GIZA++, fast_align, hunalign, MUSE, TSV or CC-CEDICT files into one lexicon.

    Example: miner lexicon import lex.f2e lex.e2f -o de-en.lex --src-lang de --tgt-lang en
    """
    from miner.lexicon.loading import read_lexicons

    check_output(output, [*files, *layout.vcb])
    _save(read_lexicons(files, languages.pair, reading, layout), output)


@app.command()
@with_options
def export(
    lexicon: LexiconFile,
    layout: ExportOptions,
    reading: PairReadOptions,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Standard output if not set.")
    ] = None,
) -> None:
    """Write a lexicon as text, in another tool's layout.

    Example: miner lexicon export de-en.lex --layout moses-f2e -o lex.f2e
    """
    from miner.lexicon.files import exporting
    from miner.lexicon.loading import read_lexicons

    check_output(output, [lexicon])
    written = exporting.export(read_lexicons([lexicon], options=reading), output, layout)
    progress.note(f"Wrote {written:,} entries in the {layout.layout} layout.")


@app.command()
@with_options
def show(
    lexicon: LexiconFile,
    reading: PairReadOptions,
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[WORD]...", help="Words of either language.")
    ] = None,
    top: Annotated[int, typer.Option(min=1, metavar="N", help="Translations to show for a word.")] = 5,
) -> None:
    """Summarise a lexicon, or show the translations of some words.

    Example: miner lexicon show de-en.lex Regierung government
    """
    from miner.lexicon.files.exporting import look_up, summary
    from miner.lexicon.loading import read_lexicons

    loaded = read_lexicons([lexicon], options=reading)
    print(*(look_up(loaded, words, top) if words else summary(loaded, top)), sep="\n")


def _save(lexicon: "Lexicon", output: Path) -> None:
    from miner.lexicon.files import storage

    storage.save(lexicon, output)
    progress.note(
        f"Wrote {output}: {len(lexicon.source_words):,} {lexicon.source_language} words, "
        f"{len(lexicon.target_words):,} {lexicon.target_language} words, "
        f"{lexicon.forward.nnz:,} entries forward and {lexicon.backward.nnz:,} backward."
    )
