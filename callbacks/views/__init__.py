"""What fills each tab of the page."""
