"""What a stored run knows about translating: the given lexicon, and what its pairs have taught."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
from scipy import sparse

from miner.arrays import Floats, Groups, Pairs
from miner.index.ledger import Candidate, Ledger, Status
from miner.index.protocol import Blobs
from miner.kernels import pages
from miner.lexicon.files import storage
from miner.lexicon.table import Lexicon, combine, scale_rows
from miner.lexicon.training.learning import LexiconTrainer
from miner.pipeline.stored.state import STORED_RUN, RunState
from miner.scoring.registry import scorer_class
from miner.settings import Settings
from miner.text.corpus import Corpus
from miner.text.words import versions

# Beside a poor lexicon, each slice learns anew from the stored pairs until they are this many.
FEW_PAIRS = 3000
# The lexicon learns once so many pairs wait, from so many at once, and from so many in all.
LEAST_TO_LEARN, _PAGE, _MOST_PAIRS = 1000, 20_000, 200_000
# A rich lexicon gains little from more than this in one update.
_MOST_BESIDE_RICH = 4000
_GIVEN, _LEARNT, _BOTH = "lexicon", "learnt", "both"


class RunLexicon:
    def __init__(self, blobs: Blobs, ledger: Ledger, state: RunState, settings: Settings) -> None:
        self._blobs, self._ledger, self._state, self._settings = blobs, ledger, state, settings
        self._read: dict[str, Lexicon] = {}
        self.learns = bool(
            scorer_class(settings.scorer).rounds if settings.rounds is None else settings.rounds
        )

    @property
    def blob_names(self) -> list[str]:
        return [self._name(kind) for kind in (_GIVEN, _LEARNT, _BOTH)]

    @property
    def has_learnt(self) -> bool:
        return bool(self._state.taught[2]) and self._state.tokeniser == versions.current()

    def prepare(self, load: Callable[[], Lexicon]) -> None:
        """The given lexicon is trained only on the first day, and again for another tokeniser."""
        if not self.has_learnt and self._name(_GIVEN) not in (*self._read, *self._blobs.names()):
            # Another CPU trains other bytes, so all workers go on with those of the first.
            data = self._blobs.add(self._name(_GIVEN), storage.to_bytes(load()))
            self._read[self._name(_GIVEN)] = storage.from_bytes(data, STORED_RUN)

    def given(self) -> Lexicon:
        return self._get(_GIVEN)

    def for_new_text(self) -> Lexicon:
        return self._get(_BOTH if self.has_learnt else _GIVEN)

    def for_mined_text(self) -> Lexicon:
        """A pair would vouch for itself, so each learnt link counts one sighting less."""
        return combine([self.given(), _less_one(self._get(_LEARNT))]) if self.has_learnt else self.given()

    @property
    def needs_training_pairs(self) -> bool:
        return self.learns and not self.has_learnt and not self.given().is_rich

    def training_pairs(self) -> list[Candidate]:
        """The stored pairs that a slice reads beside its own text."""
        if not self.needs_training_pairs:
            return []
        selected = self._ledger.candidates(Status.SELECTED)
        return list(islice((each for each in selected if not each.erased_keys), FEW_PAIRS))

    def with_learnt(self, lexicon: Lexicon, training_pairs: Sequence[Candidate]) -> Lexicon:
        return combine([lexicon, self._learnt_from(training_pairs)]) if training_pairs else lexicon

    def complete(self) -> Lexicon:
        """With the pairs that still wait."""
        learnt_parts = self._learnt_from_pages(self._waiting()) if self.learns else []
        return combine([self.for_new_text(), *learnt_parts])

    def learn(self) -> None:
        """If enough pairs wait. What is learnt counts from when the state is next saved."""
        (_, before, taught), (pairs, _) = self._state.taught, self._ledger.totals()
        if not self.learns or pairs - before < LEAST_TO_LEARN or taught >= _MOST_PAIRS:
            return
        if self.needs_training_pairs and pairs < FEW_PAIRS:
            return
        most = _MOST_BESIDE_RICH if self.given().is_rich else _MOST_PAIRS - taught
        learnt_parts = self._learnt_from_pages(islice(self._waiting(), most))
        if learnt_parts:
            learnt = combine([self._get(_LEARNT), *learnt_parts] if taught else learnt_parts)
            self._state.taught = self._state.update, pairs, taught + min(pairs - before, most)
            self._put(_LEARNT, learnt)
            self._put(_BOTH, combine([self.given(), learnt]))

    def _waiting(self) -> Iterable[Candidate]:
        after = self._state.taught[0]
        return (
            each for each in self._ledger.changed_after(after) if each.is_selected and each.turns[0] > after
        )

    def _learnt_from_pages(self, candidates: Iterable[Candidate]) -> list[Lexicon]:
        learnt_parts: list[Lexicon] = []
        for page in pages(candidates, _PAGE):
            learnt_parts = [combine([*learnt_parts, self._learnt_from(page)])]
        return learnt_parts

    def _learnt_from(self, candidates: Sequence[Candidate]) -> Lexicon:
        known, rows = self.for_new_text(), np.arange(len(candidates))
        _, sources, targets = zip(*(each.pair for each in candidates), strict=True)
        source = Corpus.from_sentences(sources, known.source_language)
        target = Corpus.from_sentences(targets, known.target_language)
        groups, sureness = Groups.of(Pairs.of(rows, rows)), sureness_of(candidates, self._settings)
        return LexiconTrainer(source, target, groups, sureness, known, None, self._settings.workers).at_once()

    def _name(self, kind: str) -> str:
        return f"{kind}-{versions.current() if kind == _GIVEN else self._state.taught[2]}"

    def _get(self, kind: str) -> Lexicon:
        if (name := self._name(kind)) not in self._read:
            self._read[name] = storage.from_bytes(self._blobs.get(name) or storage.MAGIC, STORED_RUN)
        return self._read[name]

    def _put(self, kind: str, lexicon: Lexicon) -> None:
        data = storage.to_bytes(lexicon)
        self._blobs.put(self._name(kind), data)
        # As another process will read it.
        self._read[self._name(kind)] = storage.from_bytes(data, STORED_RUN)


def sureness_of(candidates: Sequence[Candidate], settings: Settings) -> Floats:
    is_probability = scorer_class(settings.scorer).calibrated
    return np.array([each.score if is_probability else 1 for each in candidates], np.float32)


def _less_one(lexicon: Lexicon) -> Lexicon:
    def one_way(table: sparse.csr_array, counts: Floats) -> tuple[sparse.csr_array, Floats]:
        links, fewer = scale_rows(table, counts).copy(), (counts - 1).clip(0)
        links.data = (links.data - 1).clip(0)
        links.eliminate_zeros()
        return scale_rows(links, 1 / fewer.clip(1e-9)), fewer

    forward, source_counts = one_way(lexicon.forward, lexicon.source_counts)
    backward, target_counts = one_way(lexicon.backward, lexicon.target_counts)
    return replace(
        lexicon, forward=forward, backward=backward, source_counts=source_counts, target_counts=target_counts
    )
