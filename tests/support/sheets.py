"""Reading a file that holds one table."""

from market.files.sheet import read_submissions


def read_submission(path):
    [sheet] = read_submissions(path, {})
    return sheet
