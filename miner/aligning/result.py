"""A finished alignment, as pairs, as rows to read, and in words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version

import numpy as np

from miner.aligning.choice import DEFAULT_THRESHOLD
from miner.aligning.cleaning import Fitness, fitness_of
from miner.aligning.options import AlignSettings
from miner.aligning.reading import NamedText
from miner.aligning.rounds import Alignment
from miner.arrays import ABSENT, Ints
from miner.encoder import labse
from miner.encoder.embeddings import Spent
from miner.encoder_options import EncoderOptions
from miner.formats.languages import UNKNOWN
from miner.lexicon.orientation import swapped_sides
from miner.lexicon.table import Lexicon
from miner.pipeline.reporting.evaluation import evaluate
from miner.pipeline.reporting.signature import short_fingerprint
from miner.pipeline.reporting.summary import result_found, side_read
from miner.pipeline.selection import threshold_for
from miner.progress import listed
from miner.records import Pair, Sentence
from miner.report.side_by_side import Passage
from miner.text.joining import sentence_of

# Of the text that is better covered.
_LEAST_LINKED = 0.3


@dataclass(frozen=True)
class AlignmentResult:
    source: NamedText
    target: NamedText
    lexicon: Lexicon
    settings: AlignSettings
    found: Alignment
    embedded: Spent | None = None

    @property
    def languages(self) -> tuple[str, str]:
        return self.source.side.corpus.language, self.target.side.corpus.language

    @cached_property
    def _fitness(self) -> Fitness:
        return fitness_of(self.found, self.source.side.corpus, self.target.side.corpus, self.settings.workers)

    @cached_property
    def candidates(self) -> Alignment:
        """The links to choose from. With --clean, a score is the probability of an exact translation."""
        if not self.settings.clean:
            return self.found
        scores = self.found.probabilities * self._fitness.exact
        return self.found._replace(probabilities=scores).take(~self._fitness.unfit.given)

    @cached_property
    def threshold(self) -> float:
        if self.settings.precision:
            return threshold_for(self.candidates.probabilities, self.settings.precision)
        return DEFAULT_THRESHOLD if self.settings.threshold is None else self.settings.threshold

    @cached_property
    def kept(self) -> Alignment:
        return self.candidates.above(self.threshold)

    def pairs(self) -> Iterator[Pair]:
        return self._pairs(self.kept)

    def with_unlinked(self) -> Iterator[Pair]:
        """The links, and between them each sentence that has none, with a blank side and a score of 0."""
        links, blank = self.pairs(), Sentence("", "")
        for score, sources, targets in self.passages():
            if score is not None:
                yield next(links)
                continue
            yield from (Pair(0.0, sentence, blank) for sentence in sources)
            yield from (Pair(0.0, blank, sentence) for sentence in targets)

    def passages(self) -> Iterator[Passage]:
        """Both texts in full: each link, and what lies between two links."""
        source, target = self.source.side.corpus, self.target.side.corpus
        order = self.kept.target_order
        places = np.argsort(order)

        def passage(score: float | None, rows: Sequence[int], columns: Ints) -> Passage:
            return Passage(score, list(map(source.sentence, rows)), list(map(target.sentence, columns)))

        i = j = 0
        for score, left, right in zip(self.kept.probabilities.tolist(), *self.kept.links, strict=True):
            row, column = left[0], places[right[0]]
            if (row, column) != (i, j):
                yield passage(None, range(i, row), order[j:column])
            i, j = left.max() + 1, places[right.max()] + 1
            yield passage(score, range(row, i), order[column:j])
        if (i, j) != (len(source), len(target)):
            yield passage(None, range(i, len(source)), order[j:])

    def summary(self) -> Iterator[str]:
        links, scores = self.kept.links, self.kept.probabilities
        sizes = [(side != ABSENT).sum(axis=1) for side in links]
        for number, text in enumerate((self.source, self.target)):
            size = text.side.size
            read = side_read(number, text.name, self.languages[number], size)
            not_read = listed("skipped", text.skipped) + listed("left out", text.left_out)
            without = "unlinked or unfit" if self.settings.clean else "unlinked"
            yield f"{read}, {size - sizes[number].sum():,} {without}{not_read}"
        yield from self._documents()
        if self.embedded:
            yield self.embedded.describe()
        shapes = Counter(map("{}-{}".format, *sizes)).most_common()
        shown = shapes if len(shapes) <= 5 else [*shapes[:4], ("other", sum(n for _, n in shapes[4:]))]
        details = f" ({', '.join(f'{shape}: {count:,}' for shape, count in shown)})" if shown else ""
        yield result_found(
            links.size, "link", self.threshold, float(scores.mean()) if links.size else None, details
        )
        yield from self._unfit_links()
        if self.settings.has_nothing_given:
            yield from labse.mention(self.languages)

    def warnings(self) -> Iterator[str]:
        source, target = self.languages
        if source == target != UNKNOWN:
            yield f"Warning: both texts seem to be in {source}."
        yield from swapped_sides(self.source.side.corpus, self.target.side.corpus)
        sure = self.found.above(DEFAULT_THRESHOLD)
        share = max(
            sure.probabilities
            @ (text.side.sizes[rows] * (rows != ABSENT)).sum(axis=1)
            / text.side.sizes.sum()
            for text, rows in zip((self.source, self.target), sure.links, strict=True)
        )
        if share < _LEAST_LINKED:
            advice = "" if self.lexicon else "If they are, give a --seed or --lexicon. "
            yield (
                f"Warning: the texts do not seem to be translations of each other; only {share:.0%} could be "
                f"linked. {advice}`miner mine` finds sentences in any order."
            )

    def signature(self) -> str:
        """All that decides the result besides the texts."""
        parts = {
            "miner": version("miner"),
            "langs": "-".join(self.languages),
            "max_join": self.settings.max_join,
            "rounds": self.settings.rounds,
            "threshold": f"{self.threshold:.4g}",
            "lexicon": short_fingerprint(self.lexicon),
            **({"clean": "yes"} if self.settings.clean else {}),
            **self.settings.model_dump(include=set(EncoderOptions.model_fields), exclude_none=True),
        }
        return "|".join(f"{name}:{value}" for name, value in parts.items())

    def gold_summary(self, gold: Sequence[tuple[str, str]]) -> Iterator[str]:
        yield f"Gold: {len(set(gold)):,} links"
        yield f"  {evaluate(list(self.pairs()), gold).describe()}"
        yield f"  {evaluate(list(self._pairs(self.candidates)), gold).describe_best()}"

    def _pairs(self, alignment: Alignment) -> Iterator[Pair]:
        source, target = self.source.side.corpus, self.target.side.corpus
        for score, left, right in zip(alignment.probabilities.tolist(), *alignment.links, strict=True):
            yield Pair(score, sentence_of(source, left), sentence_of(target, right))

    def _unfit_links(self) -> Iterator[str]:
        is_sure = self.found.probabilities >= np.float32(self.threshold)
        counts = self._fitness.unfit.counts(is_sure)
        if self.settings.clean and any(counts.values()):
            yield f"Cleaned the links{listed('left out', counts)}"
        elif any(counts.values()):
            unfit = listed("they include", counts)
            yield f"Not all links are fit for training{unfit}. --clean leaves those out."

    def _documents(self) -> Iterator[str]:
        sides = self.source.side.corpus, self.target.side.corpus
        totals = [len(corpus.document_ids) for corpus in sides]
        if min(totals) > 1:
            rows = self.kept.links.firsts()
            left, right = (len(np.unique(c.documents[own])) for c, own in zip(sides, rows, strict=True))
            yield f"Documents with links: {left:,} of {totals[0]:,} and {right:,} of {totals[1]:,}"
