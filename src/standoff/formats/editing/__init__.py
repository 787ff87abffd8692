"""Changes a study and its layouts, and saves them with all else left as the user wrote it."""
