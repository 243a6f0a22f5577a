"""The exceptions. Each message names the cause and the remedy."""


class SymoptError(Exception):
    """The base of every error that symopt raises on purpose."""


class InputError(SymoptError, ValueError):
    """A problem, point or option that cannot be honoured."""


class ParseError(InputError):
    """Text that is no formula, or that can be read in two ways."""


class CertificateError(SymoptError):
    """A certificate that cannot be read, written, or shown in the form asked for."""


class UndecidedError(SymoptError):
    """An exact answer was asked for, and time or methods ran out before it was found."""
