"""Keys that give one setting in two ways. An override in one way takes the place of the other."""

from collections.abc import Iterable

_RIVALS = (
    ({"k"}, {"k_db"}),
    ({"sigma", "log_mean"}, {"theta", "lam"}),
    ({"doppler_hz"}, {"speed_mps", "carrier_hz"}),
    ({"periods"}, {"precision", "max_periods"}),
    ({"step"}, {"count", "scale"}),
)


def displaced_by(keys: Iterable[str]) -> set[str]:
    """The rivals of `keys`. That of `of.2.k` is `of.2.k_db`."""
    return {
        parents + dot + rival
        for parents, dot, last in (key.rpartition(".") for key in keys)
        for pair in _RIVALS
        for one, other in (pair, pair[::-1])
        if last in one
        for rival in other
    }
