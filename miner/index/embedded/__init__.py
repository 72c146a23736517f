"""The embedded engine: SQLite holds the data, and search indexes are derived from it."""
