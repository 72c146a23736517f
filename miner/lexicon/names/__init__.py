"""Names and loanwords: words that sound alike, in whatever scripts."""
