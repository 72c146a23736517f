"""One lexicon from all that the user gave: seeds trained, files read, each turned the right way."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from miner import progress
from miner.formats.languages import UNKNOWN, Languages, pair_from_file_name
from miner.formats.options import ReadOptions
from miner.formats.sources.source import BLANK, Source
from miner.lexicon.compounds import holds_letter_pairs, with_compounds
from miner.lexicon.files import storage
from miner.lexicon.files.entries import completed
from miner.lexicon.files.importing import read_text_lexicon
from miner.lexicon.files.layouts import LAYOUTS, MIRRORS
from miner.lexicon.files.rekeying import rekeyed
from miner.lexicon.options import ImportOptions
from miner.lexicon.orientation import Sides, check_languages, codes_are_reversed, is_reversed
from miner.lexicon.relatives import for_corpora
from miner.lexicon.table import Lexicon, combine
from miner.lexicon.training.learning import learn_seed
from miner.lexicon.training.seeds import read_seed
from miner.settings import Resources
from miner.text.corpus import Corpus


def load_lexicon(
    resources: Resources, source: Corpus, target: Corpus, options: ReadOptions | None = None
) -> Lexicon:
    """The lexicon for mining `source` against `target`. It is empty if there are no resources."""
    return with_compounds_of(given_lexicon(resources, source, target, options), source, target)


def given_lexicon(
    resources: Resources, source: Corpus, target: Corpus, options: ReadOptions | None = None
) -> Lexicon:
    """Only the words that the resources hold, or their cognates."""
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
        parts.insert(0, learn_seed(*seed, workers=resources.workers))
    parts = [for_corpora(part, source, target, resources.workers) for part in parts]
    return _labelled(combine(parts), languages)


def with_compounds_of(lexicon: Lexicon, source: Corpus, target: Corpus) -> Lexicon:
    return with_compounds(with_compounds(lexicon, source).flipped(), target).flipped()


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
    whole: list[Lexicon] = []
    halves: list[Lexicon] = []
    first: list[Sides] = []
    spoken = set[Languages]()
    for path in paths:
        file, named = Source(path, options or ReadOptions(), Counter(), languages), pair_from_file_name(path)
        is_stored = storage.is_lexicon(file.first_bytes)
        if not is_stored and not any(languages):
            languages = named
        wanted = [corpora or Sides.of_languages(*languages), *first]
        if is_stored:
            lexicon = _orient_stored(file.name, rekeyed(storage.read(file)), wanted, languages)
        else:
            lexicon = _import(file, given or ImportOptions(), wanted, languages)
        own = _codes(lexicon)
        if corpora:
            found = Sides.of_lexicon(completed(lexicon))
            # Pairs of letters resemble the words of no corpus, so only their language codes can tell.
            if own != languages or not any(map(holds_letter_pairs, (lexicon, lexicon.flipped()))):
                spoken.add(check_languages(file.name, found, own if any(own) else named, corpora, languages))
        elif len(paths) > 1 and not first:
            found = Sides.of_lexicon(completed(lexicon), f"the words of {file.name}")
            first = [found] if found.source and found.target else []
        languages = languages[0] or own[0], languages[1] or own[1]
        (whole if lexicon.forward.nnz and lexicon.backward.nnz else halves).append(lexicon)
    if halves:
        # Tables of one direction complete each other before a direction is derived.
        joined = combine(halves)
        if not (joined.forward.nnz and joined.backward.nnz):
            missing = "P(source | target)" if joined.forward.nnz else "P(target | source)"
            progress.note(f"No table gives {missing}; derived from the other direction.")
        whole.append(completed(joined))
    # If they are all in a related language, the lexicon says so.
    return _labelled(combine(whole), spoken.pop() if len(spoken) == 1 else languages)


def _orient_stored(name: str, lexicon: Lexicon, wanted: list[Sides], languages: Languages) -> Lexicon:
    own = lexicon.source_language, lexicon.target_language
    flip, reason = _judge(lexicon, wanted, languages)
    turned = f"; its sides are the other way round, by {reason}; flipped" if flip else ""
    progress.note(f"{name}: miner lexicon, {'-'.join(own)}, {lexicon.forward.nnz:,} entries{turned}.")
    return lexicon.flipped() if flip else lexicon


def _import(file: Source, given: ImportOptions, wanted: list[Sides], languages: Languages) -> Lexicon:
    lexicon, layout, entries, direction = read_text_lexicon(file, given)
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
    encoding = "" if file.encoding == "utf-8" else f", {file.encoding}"
    del file.skipped[BLANK]
    facts = [
        f"{layout} layout{encoding}, {entries:,} entries{progress.listed('skipped', file.skipped)}",
        direction,
        f"{order}, {reason}",
    ]
    progress.note(f"{file.name}: {'; '.join(filter(None, facts))}.")
    return lexicon.flipped() if column else lexicon


def _judge(lexicon: Lexicon, wanted: list[Sides], languages: Languages) -> tuple[bool | None, str]:
    """Whether to flip the lexicon, and the reason. Words come first, since a code may be a guess."""
    for sides in wanted:
        if (sides.source or sides.target) and (
            flip := is_reversed(Sides.of_lexicon(lexicon), sides)
        ) is not None:
            return flip, sides.name
    return codes_are_reversed(_codes(lexicon), languages), "the language codes"


def _codes(lexicon: Lexicon) -> Languages:
    source, target = (
        None if code == UNKNOWN else code for code in (lexicon.source_language, lexicon.target_language)
    )
    return source, target


def _labelled(lexicon: Lexicon, languages: Languages) -> Lexicon:
    source, target = (code or UNKNOWN for code in languages)
    return replace(lexicon, source_language=source, target_language=target)
