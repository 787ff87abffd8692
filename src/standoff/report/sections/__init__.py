"""One module per check: what the report says of it."""
