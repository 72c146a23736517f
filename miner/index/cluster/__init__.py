"""The Elasticsearch engine. Everything that workers share lives in the cluster."""
