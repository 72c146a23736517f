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
        self._reading = Reading(
            find_files([spec]), None, options, is_mixed=True, by_url=by_url, workers=settings.workers
        )
        self._text = MixedText(self._reading, list(filter(None, [settings.src_lang, settings.tgt_lang])))
        self._sizes = self._text.sizes
        if len(self._languages()) < 2 and not (
            settings.src_lang and settings.tgt_lang and len(self._sizes) > 1
        ):
            cause = f"there are no two languages to pair; it holds {self._text.listed_sizes() or 'no text'}"
            raise NotMixed(self.name, None, cause, "Give the other language as a second input")
        progress.note(self._text.summary(self.name))
        self.target_language = settings.tgt_lang or self._usual_target()
        self.source_languages = [settings.src_lang] if settings.src_lang else self._others()
        for language in self.target_language, *self.source_languages:
            if not self._text.rows_in(language).any():
                raise self._error(f"no sentence is in {language}", "Check --src-lang and --tgt-lang")
        if not self.source_languages or is_same(self.source_languages[0], self.target_language):
            raise self._error(
                f"there is nothing to pair with {self.target_language}", "Check --src-lang and --tgt-lang"
            )
        if (
            not any(map(is_detectable, [*self.source_languages, self.target_language]))
            and not self._text.is_labelled
        ):
            progress.note(
                f"Warning: neither {self.name} nor the detector says which language is which. "
                "If the sides come out swapped, swap --src-lang and --tgt-lang."
            )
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
        others = len(self._text.corpus) - len(source.corpus) - len(self._target.corpus)
        untranslated = int(self._text.is_untranslated.sum())
        left_out = Counter({"untranslated": untranslated, "in a third language": others - untranslated})
        left_out += self._reading.left_out.counts
        return replace(source, skipped=self._reading.skipped, left_out=left_out)

    def _side(self, language: str, markers: Path | None) -> LoadedSide:
        corpus = corpus_of(
            self._text.sentences_in(language), language, self._settings, markers, self._options
        )
        markup = self._text.markup.of_rows(self._text.rows_in(language))
        return LoadedSide(self.name, corpus, markup=markup, is_sorted=True)

    def _usual_target(self) -> str:
        """English, or else the language with the most text."""
        source = self._settings.src_lang or UNKNOWN
        others = [name for name in self._languages() if not is_same(name, source)]
        return next((name for name in others if is_same(name, "en")), others[0])

    def _others(self) -> list[str]:
        return [name for name in self._languages() if not is_same(name, self.target_language)]

    def _languages(self) -> list[str]:
        least = min(_LEAST_SENTENCES, _LEAST_SHARE * self._sizes.total())
        return [name for name, size in self._sizes.most_common() if size >= least and name != UNKNOWN]

    def _error(self, cause: str, remedy: str) -> InputError:
        return InputError(
            self.name, None, f"{cause}; it holds {self._text.listed_sizes() or 'no text'}", remedy
        )
