"""Selects among stored candidates. Only those that compete with a changed one are looked at."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, takewhile

import numpy as np

from miner.arrays import Groups, padded
from miner.index.items import key_of_parts
from miner.index.ledger import Candidate, Ledger, Status, handle
from miner.index.protocol import Run
from miner.kernels import pages
from miner.pipeline.selection import LOWEST_PROBABILITY, select_both
from miner.pipeline.stored.head import Cut
from miner.scoring.base import Scored, ScoredGroups

_PAGE = 10_000


@dataclass(frozen=True)
class Chooser:
    """Changes go down under the number `update`. Doing the same again changes nothing."""

    run: Run
    ledger: Ledger
    cut: Cut
    window: int | None
    update: int

    def take_in(
        self, found: Sequence[Candidate], rivals: dict[int, float], sure: float, *, is_refresh: bool
    ) -> None:
        """A selected pair keeps its score, unless a new one that scores `sure` or more competes with it."""
        for page in pages(found, _PAGE):
            stored = {each.key: each for each in self.ledger.holding(_claims(page) | _items(page))}
            contested = _claims(
                each
                for each in page
                if each.score >= sure and (each.key not in stored or stored[each.key].is_gone)
            )
            changed = {}
            for key, rival in stored.items():
                if key in rivals and not rival.is_gone and contested.intersection(rival.claims):
                    rival.score, rival.reasons, changed[key] = rivals[key], (), rival
            for new in page:
                if old := stored.get(new.key):
                    new.turns, new.published_key, new.mined_at = old.turns, old.published_key, old.mined_at
                    # The URL may have changed.
                    old.parts = new.parts
                stays = old and old.is_selected and not is_refresh and old.claims == new.claims
                changed[new.key] = old if old and stays else new
            self.settle(list(changed.values()))

    def withdraw(self, candidates: Iterable[Candidate]) -> None:
        for page in pages(candidates, _PAGE):
            for candidate in page:
                candidate.is_gone = True
            self.settle(page)

    def select_all(self) -> None:
        """After the cut has changed."""
        for page in pages(self.ledger.candidates(Status.RUNNER_UP), _PAGE):
            # As they are now: an earlier page may have turned some.
            wanted = {each.key for each in page if each.is_selected or self._passes(each)}
            current = self.ledger.holding({each.claims[0] for each in page if each.key in wanted})
            self.ledger.write(self._turned(self._component(current)))

    def settle(self, changed: Sequence[Candidate]) -> None:
        """Store them, and select anew among them and all that they compete with."""
        turned = self._turned(self._component(changed))
        for candidate in changed:
            candidate.changed = self.update
        # The cause is written last, so a run that is killed between the two still finds it.
        causes = set(changed)
        self.ledger.write(each for each in turned if each not in causes)
        self.ledger.write(changed)

    @cached_property
    def _now(self) -> str:
        return datetime.datetime.now(datetime.UTC).isoformat()

    def _passes(self, candidate: Candidate) -> bool:
        allowed = self.cut.is_one_to_one or len(candidate.claims) == 2
        return allowed and not candidate.is_gone and candidate.score >= float(np.float32(self.cut.threshold))

    def _component(self, seeds: Sequence[Candidate]) -> list[Candidate]:
        members, asked = {each.key: each for each in seeds}, set[int]()
        while claims := _claims(seeds) - asked:
            asked |= claims
            found = (each for each in self.ledger.holding(claims) if each.key not in members)
            seeds = [each for each in found if each.is_selected or self._passes(each)]
            members |= {each.key: each for each in seeds}
        return list(members.values())

    def _turned(self, candidates: list[Candidate]) -> list[Candidate]:
        chosen = _chosen(self._contenders(candidates), self.cut)
        turned = [each for each in candidates if each.is_selected != (each in chosen)]
        for each in turned:
            each.turns = each.turns[:-1] if each.turns[-1:] == [self.update] else [*each.turns, self.update]
            each.changed, each.mined_at = self.update, each.mined_at or self._now
            if each.published_key is None:
                each.published_key = key_of_parts(self.run.source, self.run.target, each.key)
        return turned

    def _contenders(self, candidates: list[Candidate]) -> list[Candidate]:
        """One copy of each pair, and no repeat of a sentence that was paired outside its window."""
        passing = sorted(
            filter(self._passes, candidates), key=lambda each: (not each.is_selected, -each.score, each.key)
        )
        held = dict(chain.from_iterable(_dated_claims(each) for each in passing if each.is_selected))
        distinct: dict[tuple[int, ...], Candidate] = {}
        for each in passing:
            apart = (abs(day - held.get(claim, day)) for claim, day in _dated_claims(each))
            is_far = (
                self.window is not None and self.cut.is_one_to_one and max(apart, default=0) > self.window
            )
            if each.is_selected or not is_far:
                distinct.setdefault(tuple(each.claims), each)
        return list(distinct.values())


def partners(ledger: Ledger, *, one_to_one: bool = True) -> Iterator[Candidate]:
    """Best first and at any score, each sentence once."""
    taken: set[int] = set()
    for candidate in ledger.candidates(Status.RUNNER_UP):
        if not one_to_one or taken.isdisjoint(candidate.claims):
            taken.update(candidate.claims)
            yield candidate


def threshold_for(ledger: Ledger, precision: float, *, one_to_one: bool) -> float:
    """The lowest at which the scores' mean reaches `precision`."""
    total, threshold = 0.0, 1.0
    scores = (each.score for each in partners(ledger, one_to_one=one_to_one))
    for count, score in enumerate(takewhile(lambda score: score >= LOWEST_PROBABILITY, scores), 1):
        if (total := total + score) < precision * count:
            break
        threshold = score
    return threshold


def _claims(candidates: Iterable[Candidate]) -> set[int]:
    return {claim for each in candidates for claim in each.claims}


def _items(candidates: Iterable[Candidate]) -> set[int]:
    """Another tokeniser changes claims, but not these."""
    return {handle(0, each.items[0]) for each in candidates}


def _dated_claims(candidate: Candidate) -> Iterator[tuple[int, int]]:
    sentences = chain.from_iterable(candidate.parts)
    return (
        (claim, each.date.toordinal())
        for claim, each in zip(candidate.claims, sentences, strict=True)
        if each.date
    )


def _chosen(candidates: list[Candidate], cut: Cut) -> set[Candidate]:
    if not candidates:
        return set()
    sides = []
    for side in 0, 1:
        text_hashes = [each.text_hashes[side] for each in candidates]
        sides.append(
            padded(
                np.unique(np.concatenate(text_hashes), return_inverse=True)[1], list(map(len, text_hashes))
            )
        )
    scored = ScoredGroups(Groups(*sides), np.array([each.score for each in candidates], np.float32))
    joins, singles = np.flatnonzero(scored.groups.is_joined), np.flatnonzero(~scored.groups.is_joined)
    singles = singles[np.argsort(scored.groups.firsts().codes()[singles])]
    pairs = scored.groups.firsts().take(singles)
    places, chosen = select_both(Scored(pairs, scored.scores[singles]), scored.take(joins), *cut)
    return {
        candidates[place] for place in np.append(joins[places], singles[pairs.find(chosen.pairs)]).tolist()
    }
