"""`--search documents`: pair documents, then look for sentences within them (Munteanu and Marcu 2005)."""

from miner.retrieval.documents.search import DocumentSearch

__all__ = ["DocumentSearch"]
