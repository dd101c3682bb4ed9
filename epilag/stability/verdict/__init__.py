"""What one set of values leads to: the roots, held against the run."""
