"""The server and the page of `standoff serve`."""
