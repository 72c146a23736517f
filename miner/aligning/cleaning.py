"""Tells the links that may be right, and are still unfit for training."""

from collections.abc import Iterable, Iterator
from itertools import compress
from typing import NamedTuple

import numpy as np

from miner.aligning.choice import DEFAULT_THRESHOLD
from miner.aligning.rounds import Alignment
from miner.arrays import ABSENT, Bools, Floats, Groups, Pairs, row_hashes
from miner.evidence.near_misses import MINED, estimated_shares, posteriors
from miner.formats.writers.exclusion import Exclusion
from miner.langid.sides import THIRD, foreign_rows
from miner.pipeline.given_pairs import Reasons
from miner.pipeline.junk import NO_REAL_WORDS, NO_WORDS, Copies, screen
from miner.report.side_by_side import Passage
from miner.scoring.default.model import SHIPPED, Model
from miner.text.corpus import Corpus
from miner.text.joining import JoinedCorpus
from miner.text.literals import Literals, literals_differ

_NOT_PROSE = NO_REAL_WORDS, NO_WORDS


class Fitness(NamedTuple):
    """`unfit` marks a link under one reason at most. `exact` is the probability that it is no near miss."""

    unfit: Reasons
    exact: Floats


def fitness_of(found: Alignment, source: Corpus, target: Corpus, workers: int | None) -> Fitness:
    links = found.links
    foreign = foreign_rows(source, target)
    junk = screen(source, target, foreign[0], False), screen(target, source, foreign[1], False)
    not_prose = [
        np.isin(np.arange(len(side.usable)), np.concatenate([side.dropped[why] for why in _NOT_PROSE]))
        for side in junk
    ]
    left, right = JoinedCorpus(source, links.source), JoinedCorpus(target, links.target)
    unfit = Reasons(links.size)
    unfit.give("code, numbers or names", _all_are(links, *not_prose))
    unfit.give(THIRD, _any_is(links, foreign[0].third, foreign[1].third))
    unfit.give("untranslated", _any_is(links, foreign[0].untranslated, foreign[1].untranslated))
    unfit.give("untranslated", Copies(left, right).among(Pairs.row_for_row(links.size)))
    is_text = ~unfit.given
    exact = np.ones(links.size, np.float32)
    exact[is_text] = _exact(found.features[is_text], found.probabilities[is_text], workers)
    exact[literals_differ(Literals.of(source), Literals.of(target), links)] = 0
    unfit.give("near misses", exact < DEFAULT_THRESHOLD)
    # Of several links with the same words, the surest stays.
    texts = [
        np.where(rows != ABSENT, side.text_hash[rows], 0) for side, rows in zip(junk, links, strict=True)
    ]
    order = np.argsort(-found.probabilities * exact * is_text, kind="stable")
    firsts = np.unique(row_hashes(np.hstack(texts))[order], return_index=True)[1]
    unfit.give("repeats", np.delete(order, firsts))
    return Fitness(unfit, exact)


def without_excluded(passages: Iterable[Passage], exclusion: Exclusion) -> Iterator[Passage]:
    """As in the output, a link goes whole, and a sentence without one goes by itself."""

    passages = list(passages)
    linked = [side for score, *sides in passages if score is not None for side in sides]
    by_side = exclusion.in_texts([" ".join(each.text for each in side) for side in linked])
    links_hit = iter(by_side[::2] | by_side[1::2])
    loose = [each for score, left, right in passages if score is None for each in left + right]
    hit = set(compress(loose, exclusion.in_texts([each.text for each in loose])))
    for score, *sides in passages:
        if score is None or not next(links_hit):
            yield Passage(score, *([each for each in side if each not in hit] for side in sides))


def _any_is(links: Groups, source: Bools, target: Bools) -> Bools:
    return links.holding(np.flatnonzero(source), np.flatnonzero(target))


def _all_are(links: Groups, source: Bools, target: Bools) -> Bools:
    """Whether that holds for all the sentences of either side."""
    left, right = (
        (own[rows] | (rows == ABSENT)).all(axis=1) for own, rows in zip((source, target), links, strict=True)
    )
    return np.asarray(left | right)


def _exact(features: Floats, probabilities: Floats, workers: int | None) -> Floats:
    """By the default scorer's checker. A typical link is any sure one, since most are certain."""
    sure = features[probabilities > 0.9]
    ratios = Model.read(SHIPPED).checker.ratios(features, sure[:: 1 + len(sure) // 100], workers)
    return posteriors(ratios, estimated_shares(ratios, probabilities, MINED))[:, 0]
