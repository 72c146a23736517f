"""Seeds: parallel text to learn a lexicon from."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from pathlib import Path

from miner import progress
from miner.errors import InputError
from miner.formats.bitext import Bitext, open_bitext
from miner.formats.languages import UNKNOWN, Languages, guess, pair_from_file_name
from miner.formats.options import ReadOptions
from miner.kernels import pages
from miner.lexicon.orientation import Sides, check_languages, is_reversed
from miner.text.basics import MAX_TOKENS
from miner.text.corpus import Corpus
from miner.text.spool import StringSpool
from miner.text.words.tokens import chunks, tokenise

_SAMPLE = 1000


def read_seed(
    paths: Sequence[Path],
    languages: Languages = (None, None),
    options: ReadOptions | None = None,
    corpora: Sides | None = None,
) -> tuple[Corpus, Corpus]:
    """Several seeds, one a file, as two corpora in which row i translates row i.

    A seed whose sides are the other way round is flipped. The words of `corpora` tell, or else the
    common words of `languages` and the words of the first seed.
    """
    return read_parallel([[path] for path in paths], languages, options or ReadOptions(), corpora)


def read_parallel(
    seeds: Sequence[Sequence[Path]], languages: Languages, options: ReadOptions, corpora: Sides | None = None
) -> tuple[Corpus, Corpus]:
    """`read_seed` for seeds that are each one file or two line-aligned files."""
    spools, size = (StringSpool(), StringSpool()), 0
    wanted = corpora or Sides.of_languages(*languages)
    spoken = set[Languages]()
    for number, files in enumerate(seeds):
        name = " and ".join(map(str, files))
        bitext, named = _open(files, options, languages, may_be_guesses=corpora is not None)
        skipped = Counter[str]()
        pairs = _short_enough(((pair.source.text, pair.target.text) for pair in bitext.pairs()), skipped)
        sample = list(islice(pairs, _SAMPLE))
        if not sample:
            remedy = "A seed has a sentence, a tab and its translation on each line"
            raise InputError(name, None, "no sentence pairs to learn from", remedy)
        texts = [pair[0] for pair in sample], [pair[1] for pair in sample]
        found = Sides.of_texts(*texts, f"the words of {name}")
        step = -1 if is_reversed(found, wanted) else 1
        if step < 0:
            progress.note(f"{name}: its sides are the other way round, by {wanted.name}; flipped.")
            found = found.flipped()
        if corpora:
            spoken.add(check_languages(name, found, named, corpora, languages))
        elif not number:
            wanted = found
            first, second = texts[::step]
            # Once flipped, the codes that the file came with no longer name these sides.
            own = bitext.languages if step > 0 else languages
            languages = own[0] or guess(first), own[1] or guess(second)

        before = size
        for batch in pages(chain(sample, pairs), _SAMPLE):
            for spool, side in zip(spools[::step], zip(*batch, strict=True), strict=True):
                spool.extend(side)
            size += len(batch)
        progress.note(
            f"{name}: {size - before:,} seed pairs{progress.listed('skipped', bitext.skipped + skipped)}."
        )
    # If they are all in a related language, the corpora say so.
    languages = spoken.pop() if len(spoken) == 1 else languages
    source, target = (
        Corpus.from_texts(spool, language or UNKNOWN)
        for spool, language in zip(spools, languages, strict=True)
    )
    return source, target


def _open(
    files: Sequence[Path], options: ReadOptions, languages: Languages, may_be_guesses: bool
) -> tuple[Bitext, Languages]:
    """The seed, and the languages that it claims to be in."""
    try:
        return open_bitext(files, options, languages), pair_from_file_name(files[0])
    except InputError:
        if not may_be_guesses or not files[0].is_file():
            raise
    # A TMX file may lack a wrongly guessed code and still be the right one. Any other fault recurs here.
    bitext = open_bitext(files, options)
    return bitext, bitext.languages


def _short_enough(pairs: Iterator[tuple[str, str]], skipped: Counter[str]) -> Iterator[tuple[str, str]]:
    """Cut short, the two sides would no longer translate each other."""
    for pair in pairs:
        if max(map(len, pair)) > MAX_TOKENS and any(map(_is_too_long, pair)):
            skipped[f"more than {MAX_TOKENS} tokens"] += 1
        else:
            yield pair


def _is_too_long(text: str) -> bool:
    return sum(map(len, map(tokenise, chunks(text)))) > MAX_TOKENS
