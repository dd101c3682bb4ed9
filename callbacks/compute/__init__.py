"""The engine's calls, cached and limited in time."""
