"""Where the dashboard's files are."""

from pathlib import Path


def dashboard_folder() -> Path:
    """The folder with app.py, models/ and docs/: inside the installed package, or the checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "dashboard"
    return installed if installed.is_dir() else package.parent
