"""What an update has to mine, cut into slices that can be mined in any order, on any machine."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from pydantic import Field

from miner import progress
from miner.index.items import day_of
from miner.index.ledger import Candidate, Ledger, handle
from miner.index.protocol import EVERY, Collection, Scope, Store
from miner.kernels import pages
from miner.pipeline.stored.state import STORED_RUN, RunState, Versioned
from miner.text.basics import UNDATED
from miner.text.words import versions

# In sentences of both sides. A slice asks for about so many, or more where the window holds more.
SLICE, LARGEST_SLICE = 60_000, 150_000
# What memory allows. Without a window any sentence reaches all, so cutting up fewer would gain nothing.
MOST_LOADED = 700_000
# If another tokeniser changes more of a side's sentences than this, all is mined again.
_FEW_CHANGED = 0.02
_PAGE = 10_000


class Slice(NamedTuple):
    """The items with these dates, ascending, and keys in this range. `size` counts their sentences."""

    days: list[int]
    size: int
    keys: tuple[int, int] = EVERY


class Plan(Versioned):
    """For each side: the `serials` to be mined, and earlier items to be mined `again`, with their days.

    `gone` are the candidates that have lost a sentence, each as its key and one of its handles.
    """

    serials: list[tuple[int, int]]
    again: list[dict[int, int]] = Field(default=[{}, {}])
    gone: list[tuple[int, int]] = Field(default=[])
    is_refresh: bool = False
    slices: list[Slice] = Field(default=[])

    @property
    def covers_all(self) -> bool:
        return not any(first for first, _ in self.serials)

    @property
    def size(self) -> int:
        return sum(each.size for each in self.slices)

    @property
    def is_large(self) -> bool:
        return self.size > LARGEST_SLICE


def plan_all(
    store: Store, collections: Sequence[Collection], window: int | None, *, is_refresh: bool
) -> Plan:
    plan = Plan(serials=[(0, each.serial) for each in collections], is_refresh=is_refresh)
    plan.slices = _sliced(store, collections, plan, window) or [Slice([], 0)]
    return plan


def plan_update(
    store: Store,
    collections: Sequence[Collection],
    ledger: Ledger,
    state: RunState,
    window: int | None,
    refresh: bool,
) -> Plan:
    if refresh or state.unmined == (0, 0):
        return plan_all(store, collections, window, is_refresh=state.unmined != (0, 0))
    again = [set(keys) for keys in state.again]
    if state.tokeniser != versions.current():
        versions.check_known(STORED_RUN, state.tokeniser)
        for keys, collection in zip(again, collections, strict=True):
            changed = dict(_retokenised(store, collection.name, state.tokeniser))
            keys.update(changed)
            if sum(changed.values()) > _FEW_CHANGED * collection.sentences:
                progress.note(
                    f"{STORED_RUN} had another tokeniser; mining all again, once. --new repeats no pair."
                )
                return plan_all(store, collections, window, is_refresh=True)
    plan = Plan(
        serials=[(first, each.serial) for first, each in zip(state.unmined, collections, strict=True)]
    )
    for side, collection in enumerate(collections):
        for candidate in _broken(store, collection.name, ledger, side, plan.serials[side]):
            plan.gone.append((candidate.key, candidate.text_keys[0]))
            # The other sentence may have a partner elsewhere, such as a repeat of the one that went.
            again[1 - side].add(candidate.items[1 - side])
    plan.again = [
        {item.key: day_of(item.date) for item in store.find_items(each.name, sorted(keys))} if keys else {}
        for each, keys in zip(collections, again, strict=True)
    ]
    plan.slices = _sliced(store, collections, plan, window)
    return plan


def _retokenised(store: Store, name: str, made_by: str) -> Iterator[tuple[int, int]]:
    """The key of each item whose tokens may have changed, and in how many sentences."""
    may_differ = versions.may_differ(made_by)
    for item in store.items(name, Scope()):
        if count := sum(map(may_differ, item.text)):
            yield item.key, count


def _broken(
    store: Store, name: str, ledger: Ledger, side: int, serials: tuple[int, int]
) -> Iterator[Candidate]:
    """The candidates that hold a sentence which the items of these `serials` no longer have."""
    for page in pages(store.items(name, Scope(serials)), _PAGE):
        items = {item.key: item for item in page}
        for candidate in ledger.holding([handle(side, key) for key in items]):
            item = items.get(candidate.items[side])
            if not item or candidate.is_gone:
                continue
            # An erased one has to be found anew, even if its sentences have been restored since.
            if candidate.erased_keys or set(candidate.sentence_keys[side]) - dict(item.sentences()).keys():
                yield candidate


def _sliced(store: Store, collections: Sequence[Collection], plan: Plan, window: int | None) -> list[Slice]:
    sizes: Counter[int] = Counter()
    for collection, serials, again in zip(collections, plan.serials, plan.again, strict=True):
        sizes.update(store.census(collection.name, Scope(serials)))
        sizes.update(again.values())
    total = sizes.total()
    is_all_in_reach = window is None and sum(each.sentences for each in collections) <= MOST_LOADED
    if total <= LARGEST_SLICE or is_all_in_reach:
        return [Slice(sorted(sizes), total)] if total else []
    # Undated text reaches every day, so it has slices of its own.
    undated = list(_parts([UNDATED], sizes.pop(UNDATED, 0), SLICE))
    # The days on either side are read too, and should not outweigh the slice.
    wanted = min(max(SLICE, 2 * (window or 0) * sizes.total() // max(len(sizes), 1)), LARGEST_SLICE)
    even = sizes.total() / max(-(-sizes.total() // wanted), 1)
    groups: dict[int, list[int]] = {}
    before = 0
    for day in sorted(sizes):
        groups.setdefault(int((before + sizes[day] / 2) / even), []).append(day)
        before += sizes[day]
    parts = (_parts(days, sum(map(sizes.__getitem__, days)), 3 * wanted // 2) for days in groups.values())
    return [*(part for own in parts for part in own), *undated]


def _parts(days: list[int], size: int, most: int) -> Iterator[Slice]:
    """Keys are hashes, so equal ranges hold about equal shares."""
    count = -(-size // most)
    edges = [number * (EVERY[1] + 1) // count for number in range(count + 1)] if count else []
    return (Slice(days, size // count, (low, high - 1)) for low, high in pairwise(edges))
