"""Characteristic roots: counting, locating and tracking them."""
