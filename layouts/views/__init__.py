"""The body of each tab."""
