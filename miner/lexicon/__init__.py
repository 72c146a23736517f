"""Word translation tables: training, files and lookup."""
