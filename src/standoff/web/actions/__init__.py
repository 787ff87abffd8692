"""What the page may ask for. Each request is a validated record that acts on the workspace."""
