"""The searches that propose candidate pairs."""
