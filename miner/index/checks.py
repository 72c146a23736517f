"""The limits and refusals that both engines share."""

import re

from miner.errors import MinerError
from miner.formats.languages import is_same

# Of the embedded store and of the indices on a cluster. From 2, a collection names its tokeniser; from 3,
# its items have serial numbers; from 4, they can be removed.
FORMAT_VERSION = 4
# Elasticsearch promises 1,024 clauses a query. Both engines keep the first terms, so that they agree.
MAX_QUERY_TERMS = 1000


def check_name(name: str) -> None:
    """A collection's name must also do as part of an index's and of a folder's."""
    if not re.fullmatch(r"[a-z0-9][a-z0-9_.-]{0,99}", name):
        raise MinerError(
            f"{name!r} cannot name a collection. Use small letters and digits, with _ . or - between."
        )


def check_language(name: str, stored: str, given: str) -> None:
    if not is_same(stored, given):
        raise MinerError(
            f"Collection {name!r} is in {stored}, not {given}. Check --lang, or add to another collection."
        )


def check_format(what: str, version: int) -> None:
    if version > FORMAT_VERSION:
        raise MinerError(
            f"{what} has the newer format version {version}; this miner reads {FORMAT_VERSION}."
            " Upgrade miner."
        )


def no_collection(name: str, place: str) -> MinerError:
    return MinerError(f"There is no collection {name!r} in {place}. `miner index list` shows what there is.")
