"""The tasks that the benchmarks build out of the data folder, and how they are scored."""
