"""One meaning for each colour, on every page. The hues are Okabe and Ito's, and Paul Tol's."""

from collections.abc import Sequence

INK, MUTED, RULE = "#1b2733", "#5b6875", "#e3e8ed"
PRICE_SCALE = "Cividis"
ENERGY, LOSS, CONGESTION = "#0072b2", "#e69f00", "#d55e00"
SUPPLY, DEMAND, OPERATOR = "#009e73", INK, "#8a96a3"
OUTPUT_SCALE = [[0, "#bfe6db"], [1, "#00694d"]]
LINK, OUT_OF_SERVICE = "#332288", "#cc79a7"
GAIN, LOSE = SUPPLY, "#cc79a7"

_CATEGORIES = (
    *("#332288", "#88ccee", "#44aa99", "#ddcc77", "#cc6677"),
    *("#117733", "#aa4499", "#999933", "#882255"),
)


def category_colours(names: Sequence[str]) -> dict[str, str]:
    """By position, so give the whole list of names every time."""
    colours = {name: _CATEGORIES[index % len(_CATEGORIES)] for index, name in enumerate(names)}
    return colours | {"operator": OPERATOR}
