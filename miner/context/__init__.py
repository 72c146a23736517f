"""What a sentence pair's documents and neighbours say about it, and sentences that translate as one."""
