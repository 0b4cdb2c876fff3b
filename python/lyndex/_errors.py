"""Lyndex's own exceptions and warnings. Other failures are an OSError, a KeyError or a ValueError."""


class Error(Exception):
    """The base of Lyndex's own exceptions."""


class FormatError(Error):
    """The file is not an index that this release can read."""


class DamagedError(FormatError):
    """A checksum or an invariant of the index does not hold."""


class ChangedError(DamagedError):
    """The file has been written over since it was opened. Open it again."""


class LeftOutError(Error):
    """An input could not be read in a strict build, so nothing was written."""


class InputWarning(UserWarning):
    """Something about an input that its owner should know."""


class LeftOutWarning(InputWarning):
    """An input is missing from the index, in whole or in part."""
