"""Long work, which runs in a process of its own: dragging stays quick, and cancelling takes effect at once."""
