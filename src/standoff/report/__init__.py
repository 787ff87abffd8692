"""HTML and figures, from an Assessment alone."""
