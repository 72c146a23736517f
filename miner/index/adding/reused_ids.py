"""Notices a file whose ids start from 1 again, before it replaces yesterday's records."""

from collections.abc import Sequence

from miner.errors import MinerError
from miner.index.items import Item

# Counted ids are suspect sooner than URLs, under which a few front pages do change every day.
_MANY_COUNTED, _MANY_OTHERS = 3, 20
# Runs of letters, since not every script has spaces. Unrelated text shares few of this length.
_RUN, _COMPARED = 8, 3000
_LEAST_SHARED = 0.2


class ReusedIds(MinerError):
    def __init__(self, count: int, example: str) -> None:
        super().__init__(
            f"{count:,} records would replace unrelated text under the same ids, such as {example!r}"
        )
        self.example = example


def check_replacements(replaced: Sequence[tuple[Item, Item]], known: int) -> None:
    """`replaced` is (old, new) for those that change, of the `known` ids in a batch."""
    unrelated = [new.id for old, new in replaced if not _are_related(old, new)]
    counted = sum(name[-1:].isdigit() for name in unrelated)
    if 2 * len(unrelated) > known and (counted >= _MANY_COUNTED or len(unrelated) >= _MANY_OTHERS):
        raise ReusedIds(len(unrelated), unrelated[-1])


def _are_related(old: Item, new: Item) -> bool:
    """An article may be edited, cut or grow, so the shorter text sets the measure."""
    if old.url and old.url == new.url:
        return True
    texts = [" ".join(item.text)[:_COMPARED].casefold() for item in (old, new)]
    size = max(min(_RUN, *(len(text) // 4 for text in texts)), 1)
    before, after = ({text[start : start + size] for start in range(len(text) - size + 1)} for text in texts)
    return len(before & after) >= _LEAST_SHARED * min(len(before), len(after))
