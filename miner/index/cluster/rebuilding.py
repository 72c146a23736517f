"""Makes a collection's lost sentences index again, from its documents index."""

from collections.abc import Iterator

from miner import progress
from miner.index.adding.reindexing import outdated
from miner.index.cluster.connection import Action, matching
from miner.index.cluster.indices import Indices
from miner.index.cluster.items import DOCUMENTS_A_PAGE
from miner.index.cluster.locks import Lock
from miner.index.cluster.terms import ClusterTerms
from miner.index.items import Item
from miner.index.published import sentence_fields
from miner.text.words import versions
from miner.text.words.tokens import index_text


def has_sentences(indices: Indices, name: str) -> bool:
    mark = indices.mark("sentences", name)
    return mark is not None and not mark.get("rebuilding")


def make_ready(indices: Indices, name: str, lock: Lock) -> None:
    """Leaves both indices of the collection, if there is one, whole."""
    if indices.mark("documents", name) and not has_sentences(indices, name):
        _rebuild(indices, name, lock)


def _rebuild(indices: Indices, name: str, lock: Lock) -> None:
    """The mark says `rebuilding` until the end, so a killed rebuild is taken up again."""
    documents, sentences = indices.name("documents", name), indices.name("sentences", name)
    terms = ClusterTerms(indices, name, lock)
    if made_by := outdated(name, terms):
        terms.record(versions.with_current(made_by))
    progress.note(f"The index {sentences} was lost; building it again from the stored text.")
    if indices.has_stray_sentences(name):
        progress.note(f"Warning: runs since then saw only part of @{name}. Mine again with --refresh.")
        indices.delete("sentences", name, lock)
    indices.create("sentences", name, indices.layout(documents), {"rebuilding": True})

    def actions() -> Iterator[Action]:
        items = indices.connection.scan(documents, matching(duplicate=False), Item._fields, DOCUMENTS_A_PAGE)
        with progress.bar("Rebuilding the index") as advance:
            for fields in items:
                for key, sentence in Item.from_json(fields).sentences():
                    words = index_text(sentence.text)
                    yield Action("create", sentences, key, sentence_fields(sentence) | {"words": words})
                advance(1)

    lock.bulk(actions())
    indices.connection.refresh(sentences)
    indices.set_mark(sentences, lock)
