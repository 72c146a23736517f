"""From bytes to text, and repairs to text that was decoded wrongly before."""
