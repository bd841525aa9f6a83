"""The error for a quantity that has no formula."""


class Unavailable(ValueError):
    """A law has no formula for what was asked, or the answer is infinite.

    >>> from analytic import Ratio, Rayleigh
    >>> Ratio(of=[Rayleigh(), Rayleigh()]).rms
    Traceback (most recent call last):
    analytic.unavailable.Unavailable: Ratio has no rms envelope: its mean power is infinite
    """
