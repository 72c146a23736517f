"""What adding records to a collection involves, on either engine."""
