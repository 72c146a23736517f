"""Brings a collection's terms up to today's tokeniser. Its text, keys and pairs stay as they are."""

from collections.abc import Callable
from typing import Protocol

from miner import progress
from miner.formats.encodings.zawgyi import is_zawgyi
from miner.text.words import versions


class IndexedWords(Protocol):
    """One collection's indexed words. A writer holds the collection's lock."""

    def made_by(self) -> str | None:
        """The tokenisers, as `text.words.versions` names them; None if there is no such collection."""

    def record(self, made_by: str) -> None:
        """Also raises the format version, so that a miner which knows no tokenisers keeps out."""

    def rewrite(self, is_stale: Callable[[str], bool]) -> None:
        """Index the texts that are stale again. Repeating this does no harm."""


def outdated(name: str, terms: IndexedWords) -> str | None:
    """The tokenisers that made the terms, unless that is today's alone."""
    made_by = terms.made_by()
    if made_by is None or made_by == versions.current():
        return None
    versions.check_known(f"Collection {name!r}", made_by)
    return made_by


def reindex(name: str, terms: IndexedWords) -> None:
    if not (made_by := outdated(name, terms)):
        return
    progress.note(f"Collection {name!r} was indexed with another tokeniser; updating its index, once.")
    may_differ, holds_zawgyi = versions.may_differ(made_by), False

    def is_stale(text: str) -> bool:
        nonlocal holds_zawgyi
        stale = may_differ(text)
        holds_zawgyi = holds_zawgyi or (stale and is_zawgyi(text))
        return stale

    terms.record(versions.with_current(made_by))
    terms.rewrite(is_stale)
    terms.record(versions.current())
    if holds_zawgyi:
        progress.note(
            f"Warning: collection {name!r} holds Burmese in the Zawgyi encoding, which mines poorly. "
            "Add its files again to convert it."
        )
