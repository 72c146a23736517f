"""The candidate searches by name, each imported on use."""

from pkgutil import resolve_name

from miner.retrieval.base import Search

_SEARCHES = {
    "sentences": "sentences:SentenceSearch",
    "documents": "documents:DocumentSearch",
    "exhaustive": "exhaustive.search:BeamSearch",
}


def search_class(name: str) -> type[Search]:
    search: type[Search] = resolve_name(f"miner.retrieval.{_SEARCHES[name]}")
    return search
