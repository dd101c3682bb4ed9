"""The routes of the manual. An address is only ever looked up among its pages and pictures."""

from functools import cache
from pathlib import Path

from flask import Flask, Response, send_file

from callbacks.config import PATH_PREFIX
from epilag._paths import dashboard_folder
from layouts.common.help_address import HELP_FOLDER

_NOT_FOUND = (
    "# No such page\n\nThe manual has no page at this address. [See its contents](README.md)."
)


@cache
def manual_files() -> dict[str, Path]:
    """By their addresses in the manual. Two pages of it lie beside the folder of the others."""
    root = dashboard_folder()
    docs = root / "docs"
    pages = {x.relative_to(docs).with_suffix("").as_posix(): x for x in docs.rglob("*.md")}
    pictures = {x.relative_to(docs).as_posix(): x for x in docs.glob("images/*")}
    beside = {"about": root / "README.md", "contributing": root / "CONTRIBUTING.md"}
    files = {"" if name == "README" else name: x for name, x in (pages | pictures | beside).items()}
    return {name: path for name, path in files.items() if path.is_file()}


@cache
def _page(path: Path | None) -> str:
    from layouts.page.manual import manual_page  # most workers never need the Markdown parser

    addresses = {x: f"{PATH_PREFIX}{HELP_FOLDER}/{name}" for name, x in manual_files().items()}
    if path is None:
        return manual_page(_NOT_FOUND, dashboard_folder() / "docs", addresses, PATH_PREFIX)
    return manual_page(path.read_text("utf-8"), path.parent, addresses, PATH_PREFIX)


def _serve(name: str = "") -> Response:
    path = manual_files().get(name.removesuffix("/").removesuffix(".md"))
    if path and path.suffix != ".md":
        return send_file(path)
    return Response(_page(path), 200 if path else 404, mimetype="text/html")


def add_manual(server: Flask) -> None:
    server.add_url_rule(f"/{HELP_FOLDER}/", "manual", _serve, strict_slashes=False)
    server.add_url_rule(f"/{HELP_FOLDER}/<path:name>", "manual", _serve)
