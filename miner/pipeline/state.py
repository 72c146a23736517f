"""What a run over two collections remembers: its last result, and its finished searches since then."""

import io
import json
import zipfile
from collections.abc import Callable, Iterable
from hashlib import blake2b, file_digest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from miner import progress
from miner.arrays import Bools, Groups, Ints, Pairs, renamed
from miner.errors import InputError, MinerError
from miner.index.protocol import Blobs
from miner.lexicon import storage
from miner.lexicon.table import Lexicon
from miner.pipeline.sides import PreparedSide
from miner.pipeline.verdict import Verdict
from miner.scoring.base import Learnt, Scored, ScoredGroups
from miner.settings import Settings
from miner.text import versions
from miner.text.corpus import Corpus

VERSION = 3

_RESULT = "result"
_LEXICON = "lexicon"
_SEARCHES = "search-"
_NAME = "The stored run"
# If another tokeniser changes more of a side's sentences than this, what the run learnt is of little use.
_FEW_CHANGED = 0.02

Arrays = dict[str, NDArray[Any]]


class Previous(NamedTuple):
    """The last finished run, in today's rows. `final` is its result, if the collections are unchanged.

    `documents` are the first rows of the documents that searches put together, if there were any searches.
    """

    new_sources: NDArray[np.bool_]
    new_targets: NDArray[np.bool_]
    candidates: Pairs
    learnt: Learnt | None
    final: Verdict | None
    documents: Pairs | None
    written: Ints


class NoBlobs:
    """The state of a run over files, which remembers nothing."""

    def get(self, name: str) -> bytes | None:
        return None

    def put(self, name: str, data: bytes) -> None:
        pass

    def names(self) -> list[str]:
        return []

    def delete(self, names: Iterable[str]) -> None:
        pass


def settings_digest(settings: Settings) -> str:
    """Files count by their content, so a moved seed is the same run and an edited one is not."""
    values = settings.model_dump(exclude={"workers"}, exclude_defaults=True)
    return blake2b(
        json.dumps(values, sort_keys=True, default=content_digest).encode(), digest_size=6
    ).hexdigest()


def content_digest(path: Path) -> str:
    try:
        # A pipe can be read only once, and its reader needs it.
        if path.exists() and not path.is_file():
            return str(path)
        with path.open("rb") as file:
            return file_digest(file, "blake2b").hexdigest()
    except OSError as error:
        raise InputError(path, None, error.strerror or "cannot be read", "Check the path") from None


class State:
    """Sentences are stored by key, so pairs of a sentence that has changed or gone drop out on loading."""

    def __init__(self, blobs: Blobs, source: PreparedSide, target: PreparedSide) -> None:
        self._blobs, self._source, self._target = blobs, source.corpus, target.corpus
        self._searched = source.rows, target.rows
        self._content = self._source.fingerprint + self._target.fingerprint
        self.previous: Previous | None = None
        # Whether all of `previous` is void, except for what it has written.
        self.starts_over = False
        self._lexicon_name = f"{_LEXICON}-{versions.current()}"
        before, self._made_by = "", versions.current()
        if (data := blobs.get(_RESULT)) is not None:
            stored = _unpack(data)
            before = stored["content"].tobytes().decode()
            self._made_by = str(stored.get("tokeniser", versions.FIRST))
            self.previous = self._previous(stored, unchanged=before == self._content)
            if self._made_by != versions.current():
                self.previous = self._for_todays_tokens(self.previous)
        # Saved searches are good only for the same text and tokens, starting from the same result.
        course = before + self._content + versions.current()
        self._prefix = _SEARCHES + blake2b(course.encode(), digest_size=6).hexdigest()
        self._saved = set(blobs.names())

    def lexicon(self, load: Callable[[], Lexicon]) -> Lexicon:
        """The given lexicon, which is trained only on the first day, and again for another tokeniser."""
        if (data := self._blobs.get(self._lexicon_name)) is None:
            data = storage.to_bytes(load())
            self._blobs.put(self._lexicon_name, data)
        return storage.from_bytes(data, _NAME)

    def saved_search(self, name: str) -> Pairs | None:
        name = f"{self._prefix}-{name}"
        data = self._blobs.get(name) if name in self._saved else None
        return None if data is None else Pairs.of(*_unpack(data)["rows"])

    def save_search(self, name: str, found: Pairs) -> None:
        if not isinstance(self._blobs, NoBlobs):
            self._blobs.put(f"{self._prefix}-{name}", _pack({"rows": np.array(found)}))

    def commit(
        self, candidates: Pairs, learnt: Learnt | None, final: Verdict, documents: Pairs | None, written: Ints
    ) -> None:
        """One write, so a killed run leaves either the old result or the new."""
        arrays: Arrays = {
            "content": np.frombuffer(self._content.encode(), np.uint8),
            "tokeniser": np.array(versions.current()),
            "source_keys": self._source.keys,
            "target_keys": self._target.keys,
            # Junk and repeats were not searched for, and may cease to be junk or repeats.
            "searched_sources": self._searched[0],
            "searched_targets": self._searched[1],
            "candidates": np.array(candidates),
            "final": np.array(final.singles.pairs),
            "scores": final.singles.scores,
            "placed": np.array(final.placed),
            "joined_sources": final.joins.groups.source,
            "joined_targets": final.joins.groups.target,
            "joined_scores": final.joins.scores,
            "written": written,
        }
        if documents:
            arrays["documents"] = np.array(documents)
        if learnt:
            arrays["learnt_pairs"] = np.array(learnt.pairs)
            arrays["learnt"] = np.frombuffer(storage.to_bytes(learnt.lexicon), np.uint8)
            arrays["folds"] = learnt.folds
            for fold, lexicon in enumerate(learnt.held_out):
                arrays[f"held_out_{fold}"] = np.frombuffer(storage.to_bytes(lexicon), np.uint8)
        if not self.previous or self.previous.final is None or self._made_by != versions.current():
            self._blobs.put(_RESULT, _pack(arrays))
        spent = (name for name in self._blobs.names() if name.startswith((_SEARCHES, _LEXICON)))
        self._blobs.delete([name for name in spent if name != self._lexicon_name])

    def _for_todays_tokens(self, previous: Previous) -> Previous:
        """A sentence whose tokens have changed counts as new."""
        versions.check_known(_NAME, self._made_by)
        source, target = (_retokenised(corpus, self._made_by) for corpus in (self._source, self._target))
        if not source.any() and not target.any():
            return previous
        self.starts_over = any(side.sum() > _FEW_CHANGED * len(side) for side in (source, target))
        if self.starts_over:
            progress.note(f"{_NAME} had another tokeniser; mining all again, once. --new repeats no pair.")
        return previous._replace(
            new_sources=previous.new_sources | source, new_targets=previous.new_targets | target, final=None
        )

    def _previous(self, stored: Arrays, unchanged: bool) -> Previous:
        source_rows = self._source.rows_of(stored["source_keys"])
        target_rows = self._target.rows_of(stored["target_keys"])

        def today(name: str) -> Pairs:
            pairs = Pairs.of(source_rows[stored[name][0]], target_rows[stored[name][1]])
            return pairs.take((pairs.source >= 0) & (pairs.target >= 0))

        learnt = None
        if "learnt" in stored:
            names = ["learnt", *sorted(name for name in stored if name.startswith("held_out"))]
            full, *held_out = (storage.from_bytes(stored[name].tobytes(), _NAME) for name in names)
            sources, targets = stored["learnt_pairs"]
            kept = (source_rows[sources] >= 0) & (target_rows[targets] >= 0)
            # Before version 3, one lexicon stood in for all folds.
            folds = stored.get("folds", np.zeros_like(sources))
            learnt = Learnt(today("learnt_pairs"), full, held_out, folds[kept])
        final = Verdict(Scored(today("final"), stored["scores"])) if unchanged else None
        # Version 1 knew no context.
        if final and stored["version"] > 1:
            joins = Groups(
                renamed(stored["joined_sources"], source_rows), renamed(stored["joined_targets"], target_rows)
            )
            final = Verdict(final.singles, today("placed"), ScoredGroups(joins, stored["joined_scores"]))
        return Previous(
            ~np.isin(self._source.keys, stored["source_keys"][stored["searched_sources"]]),
            ~np.isin(self._target.keys, stored["target_keys"][stored["searched_targets"]]),
            today("candidates"),
            learnt,
            final,
            today("documents") if "documents" in stored else None,
            stored["written"],
        )


def _retokenised(corpus: Corpus, made_by: str) -> Bools:
    texts = (sentence.text for sentence in corpus.sentences())
    return np.fromiter(map(versions.may_differ(made_by), texts), np.bool_, len(corpus))


def _pack(arrays: Arrays) -> bytes:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, version=VERSION, **arrays)
    return buffer.getvalue()


def _unpack(data: bytes) -> Arrays:
    try:
        arrays: Arrays = dict(np.load(io.BytesIO(data), allow_pickle=False))
        version = int(arrays["version"])
    except (zipfile.BadZipFile, ValueError, KeyError, EOFError, OSError):
        raise MinerError(f"{_NAME} is damaged. Restore the store, or drop and add a collection.") from None
    if version > VERSION:
        raise MinerError(
            f"{_NAME} has format version {version}; this miner reads up to {VERSION}. Upgrade it."
        )
    return arrays
