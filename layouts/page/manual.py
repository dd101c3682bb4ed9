"""A page of the manual as HTML. It reads as on GitHub, and needs no script but for the theme."""

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token

from layouts.common.help_address import HELP_FOLDER

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
_LEAST_SECTIONS = 4  # for a list of them
_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} · epilag</title>
<link rel="icon" href="{root}assets/icons/logo.svg">
<link rel="stylesheet" href="{root}assets/page.css">
<link rel="stylesheet" href="{root}assets/manual.css">
<script type="module" blocking="render" src="{root}assets/js/manual.js"></script>
</head>
<body class="manual">
<header><nav aria-label="epilag">
<a class="home" href="{root}"><img src="{root}assets/icons/logo.svg" alt="">epilag</a>
<a href="{root}{folder}/">Contents</a>
<a href="{root}{folder}/glossary">Glossary</a>
</nav></header>
<main>
{body}</main>
</body>
</html>"""


def _words(inline: Token) -> str:
    return "".join(each.content for each in inline.children or ())


def _anchored_headings(tokens: Sequence[Token]) -> list[tuple[Token, str]]:
    """Each with its words. It gets GitHub's name for it: a repeated one has a number."""
    seen, headings = Counter[str](), []
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            words = _words(tokens[index + 1])
            name = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")
            token.attrSet("id", f"{name}-{seen[name]}" if seen[name] else name)
            seen[name] += 1
            headings.append((token, words))
    return headings


def _point_at_server(token: Token, folder: Path, addresses: Mapping[Path, str]) -> None:
    """A link to a file that is not served, such as source code, keeps only its words."""
    key = "src" if token.type == "image" else "href"
    target = urlsplit(str(token.attrs[key]))
    if target.scheme or not target.path:
        return
    if address := addresses.get(Path(os.path.normpath(folder / unquote(target.path)))):
        token.attrSet(key, address + "#" * bool(target.fragment) + target.fragment)
    else:
        del token.attrs[key]


def _contents(headings: Sequence[tuple[Token, str]]) -> str:
    items = [
        f'<li><a href="#{escape(str(token.attrs["id"]))}">{escape(words)}</a></li>'
        for token, words in headings
        if token.tag == "h2"
    ]
    listed = f'<nav aria-label="On this page"><ul>{"".join(items)}</ul></nav>'
    return listed if len(items) >= _LEAST_SECTIONS else ""


def manual_page(markdown: str, folder: Path, addresses: Mapping[Path, str], root: str) -> str:
    """Its links start from `folder`, and lead to the files' `addresses`. `root` is the app's."""
    tokens = _MARKDOWN.parse(markdown)
    headings = _anchored_headings(tokens)
    for token in (each for block in tokens for each in block.children or ()):
        if token.type in ("link_open", "image"):
            _point_at_server(token, folder, addresses)
    body: str = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    # What may scroll sideways must be in the keyboard's reach.
    body = re.sub(r"<(pre|table)>", r'<\1 tabindex="0">', body)
    body = re.sub(r"<th([^>]*)></th>", r"<td\1></td>", body)
    body = body.replace("</h1>", f"</h1>{_contents(headings)}", 1)
    title = escape(headings[0][1] if headings else "Help")
    return _PAGE.format(title=title, root=escape(root), folder=HELP_FOLDER, body=body)
