"""What happens: the browser's requests, the cache, and links. `wiring` connects it to Dash."""
