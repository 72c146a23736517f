"""Everything that miner writes for people and other tools."""
