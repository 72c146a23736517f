"""The HTML report of a mining run."""
