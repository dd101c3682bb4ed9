"""Where the page finds the manual."""

HELP_FOLDER = "_help"  # with an underscore, since a teacher's model may be called "help"


def help_address(page: str = "", anchor: str = "") -> str:
    """For docs/using/tutorial.md, `page` is "using/tutorial". With none, it is the index.

    The address is relative to the dashboard's page, so it holds under any path prefix.
    """
    return f"./{HELP_FOLDER}/{page}{'#' * bool(anchor)}{anchor}"
