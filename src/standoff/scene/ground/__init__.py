"""Sites and turbines on the terrain, and the paths between them."""
