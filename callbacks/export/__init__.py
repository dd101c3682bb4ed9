"""QR codes, reports, CSV files and Python scripts."""
