"""Search engines and stores. No other package knows which engine runs."""
