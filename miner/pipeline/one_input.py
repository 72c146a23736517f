"""The sides of a run that is given one input, which holds all its languages."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from miner import progress
from miner.errors import InputError, MinerError, NotMixed
from miner.formats.corpus import Reading
from miner.formats.languages import UNKNOWN, is_detectable, is_same
from miner.formats.options import ReadOptions
from miner.formats.sources.inputs import find_files, shown_name
from miner.index.opening import open_store
from miner.index.options import StoreOptions
from miner.kernels import return_free_memory
from miner.langid.mixed import MixedText
from miner.pipeline.interrupts import collect_garbage
from miner.pipeline.mining import Mining
from miner.pipeline.sides import LoadedSide, collection_name, corpus_of
from miner.settings import Settings

# Less of a language than this is a few quotations, unless the whole input is that small.
_LEAST_SENTENCES, _LEAST_SHARE = 20, 0.05


def are_same_files(source: str | Path, target: str | Path) -> bool:
    """Whether both sides name the same files."""
    if collection_name(source) or collection_name(target):
        return False
    sources, targets = ({file.path.resolve() for file in find_files([side])} for side in (source, target))
    return sources == targets


def given_twice(
    source: str | Path, target: str | Path, settings: Settings, options: ReadOptions
) -> "OneInput | None":
    """If both sides name one input, and that has to be sorted by language."""
    is_monolingual = settings.src_lang and is_same(settings.src_lang, settings.tgt_lang or "")
    if is_monolingual or not are_same_files(source, target):
        return None
    try:
        return OneInput(source, settings, options, by_url=False)
    except NotMixed:
        return None


class OneInput:
    """Reads the input, and says what it holds. With `by_url`, a web archive's pages go by their URLs."""

    def __init__(self, spec: str | Path, settings: Settings, options: ReadOptions, *, by_url: bool) -> None:
        if collection_name(spec):
            raise MinerError(f"{spec} is a collection, which holds one language. Name a second one after it.")
        self.name, self._settings, self._options = shown_name(spec), settings, options
        reading = Reading(
            find_files([spec]), None, options, is_mixed=True, by_url=by_url, workers=settings.workers
        )
        text = MixedText(reading, list(filter(None, [settings.src_lang, settings.tgt_lang])))
        self.source_languages, self.target_language = _languages_to_pair(text, self.name, settings)
        self._rows = {each: text.rows_in(each) for each in (*self.source_languages, self.target_language)}
        self._spooled, self._markup = text.corpus.spooled, text.markup
        self._untranslated = int(text.is_untranslated.sum())
        self._skipped, self._left_out = reading.skipped, reading.left_out.counts
        # Each side gets a vocabulary of its own, so that of all the languages together can go.
        del text, reading
        collect_garbage()
        return_free_memory()
        self._target = self._side(self.target_language, settings.tgt_markers)

    @contextmanager
    def mining(self, source_language: str, store_options: StoreOptions) -> Iterator[Mining]:
        languages = {"src_lang": source_language, "tgt_lang": self.target_language}
        settings = self._settings.model_copy(update=languages)
        with ExitStack() as stack:
            store = stack.enter_context(open_store(store_options))
            yield Mining(self._source(source_language), self._target, settings, self._options, store, stack)

    def _source(self, source_language: str) -> LoadedSide:
        """The source stands for the input, in the counts of what was not read."""
        source = self._side(source_language, self._settings.src_markers)
        others = len(self._rows[source_language]) - len(source.corpus) - len(self._target.corpus)
        left_out = Counter(
            {"untranslated": self._untranslated, "in a third language": others - self._untranslated}
        )
        return replace(source, skipped=self._skipped, left_out=left_out + self._left_out)

    def _side(self, language: str, markers: Path | None) -> LoadedSide:
        rows = self._rows[language]
        sentences = map(self._spooled.sentence, rows.nonzero()[0].tolist())
        corpus = corpus_of(sentences, language, self._settings, markers, self._options)
        return LoadedSide(self.name, corpus, markup=self._markup.of_rows(rows), is_sorted=True)


def _languages_to_pair(text: MixedText, name: str, settings: Settings) -> tuple[list[str], str]:
    """The source languages and the target. It says what the input holds, or why that will not do."""
    least = min(_LEAST_SENTENCES, _LEAST_SHARE * text.sizes.total())
    found = [each for each, size in text.sizes.most_common() if size >= least and each != UNKNOWN]
    holds, remedy = f"it holds {text.listed_sizes() or 'no text'}", "Check --src-lang and --tgt-lang"
    if len(found) < 2 and not (settings.src_lang and settings.tgt_lang and len(text.sizes) > 1):
        cause = f"there are no two languages to pair; {holds}"
        raise NotMixed(name, None, cause, "Give the other language as a second input")
    progress.note(text.summary(name))
    target = settings.tgt_lang or _usual_target(_without(found, settings.src_lang or UNKNOWN))
    sources = [settings.src_lang] if settings.src_lang else _without(found, target)
    for language in target, *sources:
        if not text.rows_in(language).any():
            raise InputError(name, None, f"no sentence is in {language}; {holds}", remedy)
    if not sources or is_same(sources[0], target):
        raise InputError(name, None, f"there is nothing to pair with {target}; {holds}", remedy)
    if not any(map(is_detectable, [*sources, target])) and not text.is_labelled:
        progress.note(
            f"Warning: neither {name} nor the detector says which language is which. "
            "If the sides come out swapped, swap --src-lang and --tgt-lang."
        )
    return sources, target


def _usual_target(languages: list[str]) -> str:
    """English, or else the first, which has the most text."""
    return next((each for each in languages if is_same(each, "en")), languages[0])


def _without(languages: list[str], unwanted: str) -> list[str]:
    return [each for each in languages if not is_same(each, unwanted)]
