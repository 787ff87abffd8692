"""The shadows behind towers."""
