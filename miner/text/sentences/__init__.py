"""From documents to sentences and phrases."""
