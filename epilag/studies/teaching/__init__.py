"""Papers and their claims, the worksheet, and lessons."""
