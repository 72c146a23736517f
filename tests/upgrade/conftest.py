import shutil
import sqlite3
from contextlib import closing

import pytest

from miner.index.cluster.connection import Action, Connection
from miner.index.cluster.indices import Indices
from miner.index.embedded.store import EmbeddedStore
from miner.index.embedded.tables import read_entries, read_item
from miner.index.opening import open_store
from miner.index.published import sentence_fields
from tests.upgrade.texts import RELEASE


@pytest.fixture
def released(store_options, tmp_path):
    """The store that release 0.1 made, on each engine."""
    folder = store_options.store if not store_options.es else tmp_path / "copy"
    folder.mkdir()
    shutil.copy(RELEASE / "store.sqlite", folder)
    if store_options.es:
        upload(folder, store_options)
    return store_options


def upload(folder, options):
    """The same items, terms and runs, in the indices and under the marks that the release gave them."""
    with closing(Connection(options)) as cluster, closing(sqlite3.connect(folder / "store.sqlite")) as tables:
        indices = Indices(cluster, options)
        for name, language, revision in tables.execute("SELECT * FROM collections").fetchall():
            sentences, documents = indices.ensure("sentences", name), indices.ensure("documents", name)
            actions = []
            for row in tables.execute("SELECT item, entries FROM items WHERE collection = ?", (name,)):
                item, (entry,) = read_item(row[0]), read_entries(row[1])
                ((key, sentence),), words = item.sentences(), {"words": entry.words}
                actions.append(Action("create", sentences, key, sentence_fields(sentence) | words))
                actions.append(
                    Action("create", documents, item.key, item.to_json() | words | {"sentence_count": 1})
                )
            cluster.bulk(actions)
            cluster.refresh(f"{sentences},{documents}")
            mark = {"language": language, "revision": revision, "format": 1, "index": documents}
            cluster.client.indices.put_mapping(index=documents, meta={"miner": mark})
    local = EmbeddedStore(folder)
    with open_store(options) as store:
        for run in local.runs():
            with local.state(run, exclusive=True) as old, store.state(run, exclusive=True) as new:
                for name in old.names():
                    new.put(name, old.get(name))
