"""What changed among a run's selected pairs: for `--new`, for `--since`, and for the published ones."""

import datetime
from collections.abc import Iterator

import numpy as np

from miner.arrays import Ints
from miner.errors import MinerError
from miner.index.ledger import Candidate, Ledger, Status, handle
from miner.index.protocol import MinedPair, Run, Store
from miner.kernels import pages
from miner.pipeline.stored.state import RunState
from miner.records import Pair, Withdrawn

_PAGE = 10_000


def never_written(ledger: Ledger, update: int, inherited: Ints) -> Iterator[Pair]:
    """The pairs that `update` selected, unless the same words were before, or have an `inherited` mark."""
    first = (each for each in ledger.changed_after(update - 1) if each.turns == [update])
    for page in pages(first, _PAGE):
        fingerprints = np.array([each.fingerprints for each in page], np.int64)
        alike = (
            ledger.holding([handle(0, mark) for mark in fingerprints[:, :-1].ravel().tolist()])
            if update > 1
            else []
        )
        earlier = [each.fingerprints[:-1] for each in alike if each.turns and each.turns[0] < update]
        known = np.isin(fingerprints[:, :-1], earlier).any(axis=1) | np.isin(fingerprints, inherited).any(
            axis=1
        )
        yield from (page[place].pair for place in np.flatnonzero(~known))


def changes_after(ledger: Ledger, update: int) -> Iterator[Pair]:
    """Withdrawals first, so that the changes can be applied in their order."""
    for is_selected in False, True:
        for each in ledger.changed_after(update):
            if each.is_selected == is_selected != each.was_selected(update):
                yield each.pair if is_selected else Withdrawn(*each.pair)


def update_at(state: RunState, when: int | datetime.datetime) -> int:
    """The last one that was finished by then, or 0."""
    if isinstance(when, datetime.datetime):
        return sum(update.time < when for update in state.updates)
    if when > len(state.updates):
        raise MinerError(
            f"--since {when}: this run has had {len(state.updates):,} updates. Give the options that you "
            "mined with; `miner runs list` shows them."
        )
    return when


def publish(store: Store, run: Run, ledger: Ledger, update: int) -> None:
    if not store.publishes(run):
        store.publish(run, map(_published, ledger.candidates(Status.SELECTED)))
        return
    for page in pages(ledger.changed_after(update - 1), _PAGE):
        withdrawn = [each.published_key for each in page if each.published_key and not each.is_selected]
        store.publish(run, (_published(each) for each in page if each.is_selected), withdrawn)


def _published(each: Candidate) -> MinedPair:
    return MinedPair(
        each.pair, list(each.matched_words), each.parts, each.published_key, each.mined_at, each.query
    )
