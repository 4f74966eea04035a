"""The rules for settling imbalances. Light to import, so that the CLI starts fast."""

from enum import StrEnum


class ImbalanceRule(StrEnum):
    LMP = "lmp"
    SINGLE = "single"
    DUAL = "dual"
