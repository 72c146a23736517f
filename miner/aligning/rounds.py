"""Aligns, learns from the sure links, and aligns again."""

from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from miner import progress
from miner.aligning.choice import DEFAULT_THRESHOLD, consistent
from miner.aligning.documents import paired_by_content, paired_by_name, target_order
from miner.aligning.encoder import encoder_evidence
from miner.aligning.lattice import Beads, Posterior, shapes_up_to
from miner.aligning.options import AlignSettings
from miner.aligning.prior import BeadPrior, first_prior, outline_of
from miner.aligning.search import BeadSearch
from miner.aligning.side import TextSide
from miner.aligning.timing import Clock, fit_clock
from miner.arrays import Bools, Floats, Groups, Pairs, Places, Rows, renamed
from miner.encoder.embeddings import Embeddings
from miner.evidence.features import sentence_features
from miner.evidence.tables import SideTables, WordTables, tables_of
from miner.evidence.vocabulary import Vocabulary
from miner.lexicon.table import Lexicon
from miner.lexicon.training.learning import Learnt
from miner.pipeline.feedback import learn
from miner.scoring.base import ScoredGroups, Task
from miner.settings import Settings

_LEAST_GROWTH = 1.02
# More would cost time and memory for little gain.
_MOST_TRAINING_PAIRS = 10_000
LEAST_TRAINING_PAIRS = 5
_STRETCH, _LEAST_STRETCHES = 40, 16
# The corridor is as wide as these cells allow. While most is unlinked, the blocks' path may be far off.
_WIDE_CELLS, _WIDE_RADIUS = 2_000_000, (8, 1000)
_NARROW_CELLS, _NARROW_RADIUS = 500_000, (5, 16)
_MOSTLY_LINKED = 0.5
# In nats. Another order of the documents must be clearly better than the one that their names give.
_CLEARLY_BETTER = 10.0


class Alignment(NamedTuple):
    """Links in order, as rows of the two texts. `target_order` is that in which the target was read.

    `features` are the sentence features of each link, which tell near misses.
    """

    links: Groups
    probabilities: Floats
    features: Floats
    target_order: Rows

    def take(self, kept: Bools) -> "Alignment":
        return Alignment(
            self.links.take(kept), self.probabilities[kept], self.features[kept], self.target_order
        )

    def above(self, threshold: float) -> "Alignment":
        return self.take(self.probabilities >= np.float32(threshold))


class _Attempt(NamedTuple):
    search: BeadSearch
    tables: SideTables
    order: Rows
    prior: BeadPrior
    posterior: Posterior


def align(
    source: TextSide,
    target: TextSide,
    lexicon: Lexicon,
    settings: AlignSettings,
    embeddings: Embeddings | None = None,
) -> Alignment:
    texts = _Texts(source, target, settings)
    priors, sure, order = texts.first_priors(), 0.0, texts.named_order
    learnt = None
    with progress.bar("Aligning") as advance:
        for rounds in count():
            is_settled = sure >= _MOSTLY_LINKED * min(source.size, target.size)
            best = texts.best_attempt(lexicon, learnt, priors, is_settled, order)
            order = best.order
            priors = [best.search.refitted(best.prior, best.posterior)]
            links, probabilities = texts.links(best.posterior, order)
            links = links.take(is_sure := probabilities >= np.float32(DEFAULT_THRESHOLD))
            before, sure = sure, float(probabilities[is_sure].sum())
            advance(1)
            has_grown = sure > _LEAST_GROWTH * before and links.size >= LEAST_TRAINING_PAIRS
            if rounds == settings.rounds or not has_grown:
                break
            learnt = learn_from(links, source, target, lexicon, settings, learnt)
            texts.clock = fit_clock(source.times, target.times, links)
        opinion = partial(texts.opinion, embeddings, order) if embeddings else None
        links, probabilities = texts.links(best.search.rescore(priors[0], opinion), order)
    joined = map(WordTables.joined, best.tables, links)
    features = sentence_features(next(joined), next(joined), Pairs.row_for_row(links.size))
    return Alignment(links, probabilities, features, order)


def links_at_first_sight(
    source: TextSide, target: TextSide, settings: AlignSettings, lexicon: Lexicon
) -> float:
    """How many sure links the lexicon finds without any learning."""
    texts = _Texts(source, target, settings)
    best = texts.best_attempt(lexicon, None, texts.first_priors(), False, texts.named_order)
    return float((best.posterior.probabilities**2).sum())


def learn_from(
    links: Groups,
    source: TextSide,
    target: TextSide,
    lexicon: Lexicon,
    settings: AlignSettings,
    before: Learnt | None = None,
) -> Learnt:
    links = links.take(slice(None, None, 1 + links.size // _MOST_TRAINING_PAIRS))
    task = Task(source.corpus, target.corpus, lexicon, Settings(workers=settings.workers))
    # A sentence's rivals are its neighbours. They must share its fold, or they would know its partner's
    # words while it does not. So folds are stretches of text, with the unlinked sentences in them.
    # The link beyond each end is left out too: a word that it shares would seem to translate to all of it.
    run = int(np.clip(links.size // _LEAST_STRETCHES, 1, _STRETCH))
    learnt = learn(task, ScoredGroups(links, np.ones(links.size)), before, run, margin=1)
    left, right = _next_link(learnt.pairs.source, source.size), _next_link(learnt.pairs.target, target.size)
    pairs = Pairs.of(
        np.append(np.arange(source.size), learnt.pairs.source[right]),
        np.append(learnt.pairs.target[left], np.arange(target.size)),
    )
    return learnt._replace(pairs=pairs, folds=learnt.folds[np.append(left, right)])


def _next_link(linked: Rows, size: int) -> Places:
    """For each row, the place in `linked` of itself, of the next row there, or of the last."""
    order = np.argsort(linked, kind="stable")
    return np.take(order, np.searchsorted(linked[order], np.arange(size)), mode="clip")


class _Texts:
    """What the rounds share."""

    def __init__(self, source: TextSide, target: TextSide, settings: AlignSettings) -> None:
        self._source, self._target, self._settings = source, target, settings
        self._shapes = shapes_up_to(settings.max_join)
        self._vocabularies = Vocabulary(source.corpus), Vocabulary(target.corpus)
        self._outline = outline_of(source, settings.max_join)
        self.named_order = target_order(paired_by_name(source, target), target.document_edges)
        self.clock: Clock | None = None

    def first_priors(self) -> list[BeadPrior]:
        """If one text has more sentences, they are either shorter or have no partner."""
        ratio = float(np.log(self._target.size / self._source.size))
        guesses = [0.0, ratio] if abs(ratio) > 0.1 else [ratio / 2]
        return [first_prior(self._shapes, guess) for guess in guesses]

    def best_attempt(
        self,
        lexicon: Lexicon,
        learnt: Learnt | None,
        priors: list[BeadPrior],
        is_settled: bool,
        last_order: Rows,
    ) -> _Attempt:
        """The likeliest quick alignment over the priors, and over the orders of the target's documents."""
        tables = tables_of(*self._vocabularies, lexicon, learnt, self._settings.workers)
        cells, limits = (_NARROW_CELLS, _NARROW_RADIUS) if is_settled else (_WIDE_CELLS, _WIDE_RADIUS)
        radius = int(np.clip(cells // (2 * (self._source.size + self._target.size)), *limits))
        orders = self._orders(tables)
        # Once the order by content has linked most of the text, the names need no further try.
        if is_settled and last_order is not self.named_order:
            orders = orders[-1:]
        attempts = (
            _Attempt(search, tables, order, prior, search.quick(prior))
            for order in orders
            for search in [self._search(tables, order, radius)]
            for prior in priors
        )

        def merit(attempt: _Attempt) -> float:
            return attempt.posterior.likelihood + (
                _CLEARLY_BETTER if attempt.order is self.named_order else 0
            )

        return max(attempts, key=merit)

    def links(self, posterior: Posterior, order: Rows) -> tuple[Groups, Floats]:
        kept = consistent(posterior, self._shapes)
        return self._groups(posterior.beads.take(kept), order), posterior.probabilities[kept]

    def opinion(self, embeddings: Embeddings, order: Rows, beads: Beads, probabilities: Floats) -> Floats:
        return encoder_evidence(embeddings, self._groups(beads, order), probabilities)

    def _groups(self, beads: Beads, order: Rows) -> Groups:
        source, target = beads.groups(self._shapes)
        return Groups(source, renamed(target, order))

    def _orders(self, tables: SideTables) -> list[Rows]:
        """By name, and by content if that differs."""
        edges = self._target.document_edges
        if min(len(self._source.document_edges), len(edges)) <= 2:
            return [self.named_order]
        order = target_order(paired_by_content(self._source, self._target, tables), edges)
        return [self.named_order] if np.array_equal(order, self.named_order) else [self.named_order, order]

    def _search(self, tables: SideTables, order: Rows, radius: int) -> BeadSearch:
        target = self._target.reordered(order)
        reordered = tables[0], tables[1].joined(order[:, None])
        outlines = self._outline, outline_of(target, self._settings.max_join)
        if clock := self.clock:
            outlines = (
                outlines[0]._replace(times=clock.times / clock.spread),
                outlines[1]._replace(times=target.times / clock.spread),
            )
        return BeadSearch(reordered, outlines, self._shapes, radius, self._settings.workers)
