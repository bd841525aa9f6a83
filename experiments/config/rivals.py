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
    given = set(keys)
    return {
        key for pair in _RIVALS for one, other in (pair, pair[::-1]) if one & given for key in other
    }
