"""Mining runs: loading, feedback rounds, increments and selection."""
