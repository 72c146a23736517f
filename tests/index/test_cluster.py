"""What only Elasticsearch has: templates, other people's indices, and other machines."""

import pytest

from miner.errors import MinerError
from miner.index import locking
from miner.index.cluster import liveness, locks, temporary
from miner.index.cluster.connection import Connection
from miner.index.embedded.search import empty_index, with_entries
from miner.index.items import IndexedText
from miner.index.opening import open_store
from miner.text.basics import UNDATED
from miner.text.corpus import Corpus
from miner.text.words.normalise import is_word, stem
from miner.text.words.tokens import index_text
from tests.index.samples import RUN, article, found, holder, lines, queries, texts

SCRIPTS = [
    "Die Straßenbahn fährt 12 000 Gäste über Việt Nam, l’œuvre d'İstanbul. " + "long" * 100,
    "Правительство объявило о повышении пенсий в 2018 году.",
    "Η κυβέρνηση ανακοίνωσε αύξηση των συντάξεων.",
    "أعلنت الحكومةُ عن زيادة المعاشات في عام ٢٠١٨.",
    "सरकार ने पेंशन बढ़ाने की घोषणा की।",
    "中华人民共和国政府宣佈提高養老金。𠮷野家",
]


@pytest.fixture
def store_options(es_options):
    return es_options


def index_names(client, options, kind=""):
    return sorted(client.indices.get_alias(index=f"{options.es_prefix}-{kind}*"))


def test_both_engines_index_the_same_terms(store, es_options, es_client, tmp_path_factory):
    store.add("all", "und", [article("a", "Any text.")])
    with store.temporary_index([]):
        names = [name for name in index_names(es_client, es_options) if not name.endswith("state")]
        assert len(names) == 3
        for text in SCRIPTS:
            expected = set(filter(is_word, Corpus.from_texts([text], "und").terms(stem).names))
            embedded = with_entries(
                empty_index(tmp_path_factory.mktemp("index")),
                [(1, IndexedText(1, index_text(text), UNDATED))],
                (),
            )
            embedded.reload()
            assert {term for term, _ in embedded.searcher().terms_with_prefix("words", "")} == expected
            for name in names:
                tokens = es_client.indices.analyze(index=name, field="words", text=index_text(text))["tokens"]
                assert {token["token"] for token in tokens} == expected


def test_templates_are_installed_and_the_layout_is_followed(es_options, es_client):
    with open_store(es_options.model_copy(update={"shards": 3, "replicas": 2})) as store:
        store.add("en", "en", lines("Storms came."))
    name = f"{es_options.es_prefix}-sentences"
    (template,) = es_client.indices.get_index_template(name=name)["index_templates"]
    assert template["index_template"]["index_patterns"] == [f"{name}-*"]
    index = es_client.indices.get(index=f"{name}-en")[f"{name}-en"]
    assert index["mappings"]["dynamic"] == "strict"
    assert [index["settings"]["index"][f"number_of_{what}"] for what in ("shards", "replicas")] == ["3", "2"]


def test_foreign_indices_are_never_touched(store, es_options, es_client):
    store.add("en", "en", lines("Storms came."))
    kinds = ("documents-theirs", "pairs", "sentences-theirs", "temporary-theirs")
    foreign = [f"{es_options.es_prefix}-{kind}" for kind in kinds]
    for name in foreign:
        es_client.indices.create(index=name)
    es_client.index(
        index=foreign[1], document={"key": 1, "source": {"collection": "en"}}, id="1", refresh=True
    )
    with open_store(es_options) as second:
        assert [each.name for each in second.collections()] == ["en"]
        with pytest.raises(MinerError, match="no collection"):
            second.drop("theirs")
        for use in (lambda: second.add("theirs", "en", []), lambda: second.publish(RUN, [])):
            with pytest.raises(MinerError, match="miner did not make it"):
                use()
        second.drop("en")
    assert set(index_names(es_client, es_options)) == {*foreign, f"{es_options.es_prefix}-state"}
    assert es_client.count(index=foreign[1])["count"] == 1


def test_a_newer_index_and_damaged_state_are_named(store, es_options, es_client):
    store.add("en", "en", [])
    name = f"{es_options.es_prefix}-documents-en"
    es_client.indices.put_mapping(index=name, meta={"miner": {"format": 99, "index": name}})
    with pytest.raises(MinerError, match=f"{name} has the newer format version 99"):
        store.collections()
    with pytest.raises(MinerError, match="newer format"), store.state(RUN, exclusive=True):
        pass

    state = f"{es_options.es_prefix}-state"
    with store.state(RUN._replace(target="fr"), exclusive=True) as blobs:
        blobs.put("name", b"former")
        blobs.put("name", b"data")
        (chunk,) = es_client.search(index=state, query={"term": {"kind": "chunk"}})["hits"]["hits"]
        es_client.delete(index=state, id=chunk["_id"])
        with pytest.raises(MinerError, match=r"is damaged.* `miner runs drop \w{8}`"):
            blobs.get("name")


def test_a_temporary_index_leaves_nothing_even_after_an_error(store, es_options, es_client):
    with pytest.raises(KeyboardInterrupt), store.temporary_index([IndexedText(1, "word", UNDATED)]):
        assert len(index_names(es_client, es_options)) == 1
        raise KeyboardInterrupt
    assert index_names(es_client, es_options) == []


def test_the_temporary_index_of_a_killed_run_goes_and_a_live_one_stays(store, es_options, es_client):
    with store.temporary_index([IndexedText(1, "word", UNDATED)]) as live:
        with holder(es_options, "store.temporary_index([])") as process:
            process.kill()
        assert len(index_names(es_client, es_options)) == 2
        with open_store(es_options):
            assert len(index_names(es_client, es_options)) == 1
        assert live.search(queries({"word": 1}), 1).keys.tolist() == [1]


def test_a_temporary_index_from_another_machine_goes_once_it_is_old(store, es_options, monkeypatch):
    monkeypatch.setattr(liveness, "_machine", lambda: None)
    with store.temporary_index([IndexedText(1, "word", UNDATED)]) as index:
        with open_store(es_options):
            assert index.search(queries({"word": 1}), 1).keys.tolist() == [1]
        monkeypatch.setattr(temporary, "ABANDONED_SECONDS", 0)
        with open_store(es_options), pytest.raises(MinerError, match="lost an index"):
            index.search(queries({"word": 1}), 1)


def test_a_lock_from_another_machine_holds_while_it_beats(store, monkeypatch):
    monkeypatch.setattr(liveness, "_machine", lambda: None)
    monkeypatch.setattr(locks, "BEAT_SECONDS", 0.05)
    monkeypatch.setattr(locks, "SILENCE_SECONDS", 2)
    monkeypatch.setattr(locking, "LOCK_WAIT_SECONDS", 4)
    with (
        store.state(RUN, exclusive=True),
        pytest.raises(MinerError, match="Another miner process"),
        store.state(RUN, exclusive=True),
    ):
        pass


@pytest.mark.parametrize("dies_at", ["-sentences-", "-documents-"])
def test_the_next_writer_completes_a_half_made_replacement(store, monkeypatch, dies_at):
    store.add("en", "en", [article("a", "Storms came."), article("b", "Storms came.")])
    bulk = Connection.bulk

    def dying(connection, actions, *alias_of):
        for action in actions:
            bulk(connection, [action], *alias_of)
            if dies_at in action.index_name:
                raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Connection, "bulk", dying)
        store.add("en", "en", [article("a", "Calm returned.")])
    half_made = store.collections()[0].revision
    store.add("en", "en", [])
    assert texts(store, "en") == ["Calm returned.", "Storms came."]
    assert (found(store, "en", "calm"), found(store, "en", "storm")) == (["a:1"], ["b:1"])
    assert store.collections()[0].revision != half_made
