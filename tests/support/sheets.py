"""Reading a file that holds one table."""

from market.files.destination import Destination
from market.files.reading import read_submissions


def read_submission(path):
    [sheet] = read_submissions(path, Destination())
    return sheet
