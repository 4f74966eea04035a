"""How the market tells users that something is wrong."""

import logging
from collections.abc import Collection, Iterable
from difflib import get_close_matches

log = logging.getLogger("gridclear")


class InputError(Exception):
    """A file, a name or an option is wrong. The message gives the place and the cure."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or failing that a few of them."""
    by_folded = {option.casefold(): option for option in known}
    longer = [option for option in by_folded if option.startswith(name.casefold())]
    if nearest := get_close_matches(name.casefold(), by_folded, n=1) or longer:
        return f"Did you mean {by_folded[nearest[0]]}?"
    options = list(by_folded.values())
    if not options:
        return "There are none."
    return f"Choose from {', '.join(options[:10])}{', ...' if len(options) > 10 else '.'}"


def require_known(what: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f"There is no {what} {name}. {suggestion(name, known)}")
