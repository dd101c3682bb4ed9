"""What surrounds the tabs: the shell, the sliders, the editor and the verdict."""
