"""Checks every link of the finished site. Sphinx sees neither the templates' links nor raw HTML."""

import html
import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from . import BuildError


def check_links(site: Path) -> None:
    @cache
    def anchors(page: Path) -> set[str]:
        written = re.findall(r'\sid="([^"]*)"', page.read_text(encoding="utf-8"))
        return set(map(html.unescape, written))

    def leads_somewhere(page: Path, link: str) -> bool:
        address = urlsplit(html.unescape(link))
        if address.scheme:
            return True
        target = (page.parent / unquote(address.path)).resolve() if address.path else page
        if not target.is_file():
            return False
        spellings = {address.fragment, unquote(address.fragment)}
        return not address.fragment or bool(spellings & anchors(target))

    broken = []
    for page in sorted(site.rglob("*.html")):
        text = page.read_text(encoding="utf-8")
        for link in sorted(
            set(re.findall(r'<\w[^<>]*\s(?:href|src|action|data-download)="([^"]*)"', text))
        ):
            if not leads_somewhere(page, link):
                broken.append(f"{page.relative_to(site)} links to {link}, which does not exist.")
    if broken:
        raise BuildError("\n".join(broken))
