"""What a record's fields are called, and what they hold."""
