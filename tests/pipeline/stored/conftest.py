import datetime
import re
from pkgutil import resolve_name

import pytest

import miner
from miner.index.opening import open_store
from miner.records import Record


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
