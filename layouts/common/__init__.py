"""What every part of the page uses: the view state, widgets, words and colours."""
