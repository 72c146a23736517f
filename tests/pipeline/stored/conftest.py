import datetime
import random
import re
from pkgutil import resolve_name

import pytest

import miner
from miner.index.opening import open_store
from miner.pipeline.stored import plan
from miner.records import Record
from tests.invented import comparable

SOURCE, TARGET, GOLD = comparable(shared=240, noise=360, seed=9)
DAYS = 12


@pytest.fixture
def small_limits(monkeypatch):
    for name, limit in {"SLICE": 400, "LARGEST_SLICE": 400, "MOST_LOADED": 1000}.items():
        monkeypatch.setattr(plan, name, limit)


@pytest.fixture
def crawl(store):
    """Adds the text of some days. Partners lie at most a day apart."""
    chance = random.Random(0)
    days = {text: chance.randrange(DAYS) for text in SOURCE + TARGET}
    days |= {right: min(days[left] + chance.randrange(2), DAYS - 1) for left, right in sorted(GOLD)}

    def add(wanted=range(DAYS)):
        for name, texts in ("xx", SOURCE), ("yy", TARGET):
            own = (text for text in texts if days[text] in wanted)
            store.add(
                name, name, [Record(text, text, date=datetime.date(2024, 3, 1 + days[text])) for text in own]
            )

    return add


@pytest.fixture
def add(store_options):
    def to_store(name, texts, day=None, prefix=None):
        date = day and datetime.date(2024, 3, day)
        records = [
            Record(f"{prefix}{n}" if prefix else text, text, date=date) for n, text in enumerate(texts)
        ]
        with open_store(store_options) as store:
            store.add(name, name, records)

    return to_store


@pytest.fixture
def mine(store_options, lexicon):
    def run(**options):
        store = store_options.model_dump(exclude_unset=True)
        return miner.mine("@xx", "@yy", **store, **{"lexicon": lexicon} | options)

    return run


def searches(text):
    return int(re.search(r"[Ss]earched for ([\d,]+)", text)[1].replace(",", ""))


def interrupt_after(patch, method, calls=1):
    original, left = resolve_name(method), iter(range(calls - 1))

    def interrupted(*arguments, **options):
        result = original(*arguments, **options)
        if next(left, None) is None:
            raise KeyboardInterrupt
        return result

    patch.setattr(method, interrupted)
