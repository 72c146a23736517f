"""The default scorer: word-link features, margins over rivals, and a small calibrated network."""
