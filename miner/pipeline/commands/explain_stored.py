"""`miner explain @a @b`: mines the sentence's slice again, and shows what the run has stored beside that."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

from miner.arrays import ABSENT, Groups
from miner.errors import MinerError
from miner.formats.options import ReadOptions
from miner.index.items import day_of, item_key
from miner.index.ledger import Candidate, handle
from miner.index.options import StoreOptions
from miner.index.protocol import Store
from miner.pipeline.commands.explain import explain
from miner.pipeline.commands.mine_stored import open_run
from miner.pipeline.stored.plan import plan_all
from miner.records import Pair, Sentence
from miner.settings import Settings
from miner.text.basics import text_key

_OTHER_RUN = (
    "Warning: no stored run has these settings, so the scores will differ from those you have. "
    "Give the options that you mined with; `miner runs list` shows them."
)


def explain_stored(
    names: tuple[str, str],
    settings: Settings,
    reading: ReadOptions,
    store: StoreOptions,
    sentence: str,
    partner: str | None,
    *,
    verbose: bool = False,
) -> Iterator[str]:
    with open_run(names, settings, reading, store, shared=True, if_new=_OTHER_RUN) as stored:
        key, found = _first_sentence(stored.store, names[0], sentence)
        item = item_key(found)
        held = [
            each
            for each in stored.ledger.holding([handle(0, item)])
            if key in each.sentence_keys[0] and not each.is_gone and not each.erased_keys
        ]
        if partner is None and (selected := next((each.pair for each in held if each.is_selected), None)):
            sentence, partner = selected.source.id, selected.target.id
        plan = plan_all(stored.store, stored.collections, settings.window, is_refresh=False)
        part = next(
            each
            for each in plan.slices
            if day_of(found.date) in each.days and each.keys[0] <= item <= each.keys[1]
        )
        stored.slicer.prepare()
        run_lexicon, slicer = stored.run_lexicon, replace(stored.slicer, settings=stored.settings)
        # A run that has mined only once can be repeated exactly.
        lexicon, training_pairs = (
            (run_lexicon.for_mined_text(), run_lexicon.training_pairs())
            if stored.state.plans > 1
            else (run_lexicon.given(), [])
        )
        with slicer.opened(plan, part, lexicon, training_pairs) as opened:
            mining = opened.mining

            def kept(group: Groups) -> tuple[Candidate | None, list[Pair]]:
                keys = [
                    corpus.keys[rows[rows != ABSENT]].tolist()
                    for corpus, rows in zip(mining.corpora, group, strict=True)
                ]
                own = next((each for each in held if each.sentence_keys == keys), None)
                rivals = stored.ledger.holding(own.text_keys) if own and not own.is_selected else []
                winners = [each.pair for each in rivals if each.is_selected]
                return own, sorted(winners, key=lambda pair: (-pair.score, pair.source.id, pair.target.id))

            yield from explain(mining, opened.run, sentence, partner, kept, verbose=verbose)


def _first_sentence(store: Store, collection: str, name: str) -> tuple[int, Sentence]:
    """By its id, by the first of joined ids, or by its text."""
    ids = list(accumulate(name.split("+"), "{}+{}".format))[::-1]
    items = store.find_items(
        collection, [text_key(each) for own in ids for each in (own, own.rpartition(":")[0])]
    )
    by_id = {sentence.id: (key, sentence) for item in items for key, sentence in item.sentences()}
    found = next((by_id[each] for each in ids if each in by_id), None)
    if found := found or next((keyed for keyed in store.scan(collection) if keyed[1].text == name), None):
        return found
    example = next((f", such as {sentence.id}," for _, sentence in store.scan(collection)), "")
    raise MinerError(f"@{collection} has no sentence {name!r}. Give an id{example} or the exact text.")
