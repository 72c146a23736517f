"""Records, queries and pairs for the tests of both engines."""

import base64
import datetime
import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np

from miner.arrays import offsets_of
from miner.index.protocol import MinedPair, Queries, Run
from miner.records import Pair, Record
from scripts.elasticsearch_server import Server

DAY = datetime.date(2024, 3, 10)
RUN = Run("de", "en", "digest")


def article(name, text, date=DAY, url=None):
    return Record(name, text, True, date, url)


def lines(*texts):
    return [Record(str(number), text, has_own_id=False) for number, text in enumerate(texts, 1)]


def queries(*weighted, days=None, window=None):
    """Each query is a dict from stem to weight."""
    stems = [stem for query in weighted for stem in query]
    return Queries(
        stems,
        offsets_of(list(map(len, weighted))),
        np.arange(len(stems)),
        np.array([weight for query in weighted for weight in query.values()], np.float32),
        np.array(days or [0] * len(weighted), np.int32),
        window,
    )


def texts(store, name):
    return sorted(sentence.text for _, sentence in store.scan(name))


def found(store, name, stem):
    """The ids of the sentences that the index has for a stem; None for one that no scan shows."""
    ids = {key: sentence.id for key, sentence in store.scan(name)}
    hits = store.index(name, "sentences").search(queries({stem: 1}), 1000)
    return sorted((ids.get(key) for key in hits.keys.tolist()), key=str)


def paired(store):
    """The sentences of @de and @en, paired in the order of their ids."""
    sides = [sorted(sentence for _, sentence in store.scan(name)) for name in ("de", "en")]
    return [MinedPair(Pair(0.9, *both), ["haus=house"]) for both in zip(*sides, strict=True)]


def published(options, kind="pairs"):
    """Read past miner, as a person who inspects them would."""
    if not options.es:
        with closing(sqlite3.connect(options.store / "store.sqlite")) as database:
            return [json.loads(text) for (text,) in database.execute(f"SELECT json FROM {kind}")]
    with Server([options.es[0].get_secret_value()]).client() as client:
        hits = client.search(index=f"{options.es_prefix}-{kind}", size=1000)["hits"]["hits"]
    return [hit["_source"] for hit in hits]


def holder(options, opening):
    """Another process, which has entered the context manager `opening` and stays there."""
    values = {"store": str(options.store), "es_prefix": options.es_prefix}
    values["es"] = [url.get_secret_value() for url in options.es]
    program = (
        "from miner.index.opening import *; from miner.index.protocol import *\n"
        f"with open_store(StoreOptions(**{values})) as store, {opening}: print(flush=True); input()"
    )
    process = subprocess.Popen([sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    assert process.stdout.readline()
    return process


def miner(*arguments, **options):
    command = [sys.executable, "-m", "miner", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, **{"input": "", **options})


def all_stored(options):
    """Every byte of the embedded store's files, or every document on the cluster with its blobs decoded."""
    if not options.es:
        return b"".join(path.read_bytes() for path in options.store.rglob("*") if path.is_file())
    with Server([options.es[0].get_secret_value()]).client() as client:
        client.indices.refresh(index=f"{options.es_prefix}-*")
        hits = client.search(index=f"{options.es_prefix}-*", size=10_000)["hits"]["hits"]
    assert len(hits) < 10_000
    sources = [hit["_source"] for hit in hits]
    blobs = [base64.b64decode(source["data"]) for source in sources if "data" in source]
    return b"".join([json.dumps(sources, ensure_ascii=False).encode(), *blobs])
