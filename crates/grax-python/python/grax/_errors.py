"""The package's exceptions and warning."""


class Error(Exception):
    """A file is damaged or is not what it should be, or no archive can be built as asked."""

    __module__ = "grax"


class WrongTypeError(TypeError, ValueError):
    """An argument has the wrong type, as an array of floats has for positions."""

    __module__ = "grax"


class InputWarning(UserWarning):
    """A build goes on, but an input may not be what was meant."""

    __module__ = "grax"


class UnknownNumberError(KeyError, WrongTypeError):
    """No record is named by this integer. It may have been meant as a position."""
