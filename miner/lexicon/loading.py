"""One lexicon from all that the user gave: seeds trained, files read, each turned the right way."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from miner import progress
from miner.formats.options import ReadOptions
from miner.lexicon import model1, storage
from miner.lexicon.compounds import with_compounds
from miner.lexicon.entries import completed
from miner.lexicon.importing import read_text_lexicon
from miner.lexicon.layouts import LAYOUTS, MIRRORS
from miner.lexicon.options import ImportOptions
from miner.lexicon.orientation import (
    UNKNOWN_LANGUAGE,
    Languages,
    Sides,
    check_languages,
    codes_are_reversed,
    is_reversed,
)
from miner.lexicon.seeds import read_seed, skipped_text
from miner.lexicon.table import Lexicon, combine
from miner.settings import Resources
from miner.text.corpus import Corpus


def load_lexicon(
    resources: Resources, source: Corpus, target: Corpus, options: ReadOptions | None = None
) -> Lexicon:
    """The lexicon for mining `source` against `target`. It is empty if there are no resources."""
    languages, options = (source.language, target.language), options or ReadOptions()
    if not resources.seed and not resources.lexicon:
        return Lexicon.empty(*languages)
    corpora = Sides.of_corpora(source, target)
    # Files first: a mistake in one should not wait for training.
    parts = (
        [read_lexicons(resources.lexicon, languages, options, corpora=corpora)] if resources.lexicon else []
    )
    if resources.seed:
        seed = read_seed(resources.seed, languages, options, corpora)
        parts.insert(0, model1.train(*seed, workers=resources.workers))
    lexicon = with_compounds(_labelled(combine(parts), languages), source)
    return with_compounds(lexicon.flipped(), target).flipped()


def read_lexicons(
    paths: Sequence[Path],
    languages: Languages = (None, None),
    options: ReadOptions | None = None,
    given: ImportOptions | None = None,
    corpora: Sides | None = None,
) -> Lexicon:
    """Combine lexicon files of any layout.

    The words of `corpora` tell which side is the source, or else the common words of `languages` and
    the words of the first file.
    """
    wanted = [corpora or Sides.of_languages(*languages)]
    whole: list[Lexicon] = []
    halves: list[Lexicon] = []
    for path in paths:
        if (stored := storage.load_if_lexicon(path)) is not None:
            lexicon = _orient_stored(path, stored, wanted, languages)
        else:
            lexicon = _import(path, options or ReadOptions(), given or ImportOptions(), wanted, languages)
        own = lexicon.source_language, lexicon.target_language
        if corpora:
            check_languages(str(path), Sides.of_lexicon(completed(lexicon)), own, corpora, languages)
        elif len(paths) > 1 and not whole and not halves:
            first = Sides.of_lexicon(completed(lexicon), f"the words of {path}")
            wanted += [first] if first.source and first.target else []
        languages = _known(languages[0]) or _known(own[0]), _known(languages[1]) or _known(own[1])
        (whole if lexicon.forward.nnz and lexicon.backward.nnz else halves).append(lexicon)
    if halves:
        # Tables of one direction complete each other before a direction is derived.
        joined = combine(halves)
        if not (joined.forward.nnz and joined.backward.nnz):
            missing = "P(source | target)" if joined.forward.nnz else "P(target | source)"
            progress.note(f"No table gives {missing}; derived from the other direction.")
        whole.append(completed(joined))
    return _labelled(combine(whole), languages)


def _orient_stored(path: Path, lexicon: Lexicon, wanted: list[Sides], languages: Languages) -> Lexicon:
    own = lexicon.source_language, lexicon.target_language
    flip, reason = _judge(lexicon, wanted, languages)
    turned = f"; its sides are the other way round, by {reason}; flipped" if flip else ""
    progress.note(f"{path}: miner lexicon, {'-'.join(own)}, {lexicon.forward.nnz:,} entries{turned}.")
    return lexicon.flipped() if flip else lexicon


def _import(
    path: Path, options: ReadOptions, given: ImportOptions, wanted: list[Sides], languages: Languages
) -> Lexicon:
    lexicon, layout, entries, skipped, direction = read_text_lexicon(path, options, given)
    flip, reason = _judge(completed(lexicon), wanted, languages)
    if given.source_column:
        column, reason = given.source_column - 1, "as --source-column says"
    elif flip is None:
        column = LAYOUTS[layout].source_column
        reason = "assumed from the layout (`miner lexicon import --source-column` says otherwise)"
    else:
        column, reason = int(flip), f"by {reason}"
    if column != LAYOUTS[layout].source_column:
        layout = MIRRORS.get(layout, layout)
    order = (
        f"the source is {('Chinese', 'English')[column] if layout == 'cedict' else f'column {column + 1}'}"
    )
    facts = [f"{layout} layout, {entries:,} entries{skipped_text(skipped)}", direction, f"{order}, {reason}"]
    progress.note(f"{path}: {'; '.join(filter(None, facts))}.")
    return lexicon.flipped() if column else lexicon


def _judge(lexicon: Lexicon, wanted: list[Sides], languages: Languages) -> tuple[bool | None, str]:
    """Whether to flip the lexicon, and the reason. Words come first, since a code may be a guess."""
    for sides in wanted:
        if (sides.source or sides.target) and (
            flip := is_reversed(Sides.of_lexicon(lexicon), sides)
        ) is not None:
            return flip, sides.name
    own = lexicon.source_language, lexicon.target_language
    return codes_are_reversed(own, languages), "the language codes"


def _known(code: str | None) -> str | None:
    return None if code == UNKNOWN_LANGUAGE else code


def _labelled(lexicon: Lexicon, languages: Languages) -> Lexicon:
    source, target = (code or UNKNOWN_LANGUAGE for code in languages)
    return replace(lexicon, source_language=source, target_language=target)
