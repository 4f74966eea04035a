"""How the market tells users that something is wrong."""

import logging
from collections.abc import Collection, Iterable, Iterator, Sequence
from difflib import get_close_matches

log = logging.getLogger("gridclear")

_MOST_IN_A_MESSAGE = 20
_MOST_OF_A_KIND = 100


class InputError(Exception):
    """A file, a name or an option is wrong. The message gives the place and the cure."""

    rests_on: Collection[str] = ()
    """Tables whose missing rows would cause this fault, as a lost unit makes its offers stray."""

    def resting_on(self, *tables: str) -> "InputError":
        self.rests_on = tables
        return self

    @property
    def faults(self) -> Sequence["InputError"]:
        return [self]


class SeveralFaultsError(InputError):
    """All that was found wrong, so that it can be mended in one go."""

    def __init__(self, faults: Sequence[InputError]) -> None:
        super().__init__(faults)

    @property
    def faults(self) -> Sequence[InputError]:
        return list(self.args[0])

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_MOST_IN_A_MESSAGE]]
        if unshown := len(self.faults) - len(lines):
            lines.append(f"{unshown:,} more problems are not shown.")
        return "\n".join(lines)


Faults = Iterator[InputError]


def refuse(faults: Iterable[InputError]) -> None:
    """Raise the faults together, if there are any."""
    if found := list(faults):
        raise SeveralFaultsError(found)


def capped(faults: Iterable[InputError], source: str) -> Faults:
    """The faults of one kind, without repeats, and not a million of them."""
    seen: set[str] = set()
    for fault in faults:
        if str(fault) in seen:
            continue
        if len(seen) == _MOST_OF_A_KIND:
            rest = InputError(f"{source}: further rows have problems like these. Mend them too.")
            yield rest.resting_on(*fault.rests_on)
            return
        seen.add(str(fault))
        yield fault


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


def listed(names: Iterable[object], most: int = 8) -> str:
    """The first few, and how many are left out.

    >>> listed("abc"), listed("abcde", most=2)
    ('a, b, c', 'a, b and 3 more')
    """
    every = list(map(str, names))
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(every[:most]) + more


def spans(numbers: Iterable[int]) -> list[str]:
    """Runs of numbers, in short.

    >>> spans([1, 2, 3, 7, 9, 10])
    ['1-3', '7', '9-10']
    """
    present = set(numbers)
    firsts = sorted(n for n in present if n - 1 not in present)
    lasts = sorted(n for n in present if n + 1 not in present)
    return [str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True)]


def require_known(what: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise InputError(f"There is no {what} {name}. {suggestion(name, known)}")
