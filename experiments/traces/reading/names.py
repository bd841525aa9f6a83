"""What a column's name says about its role and its unit."""

import re

_WORD = re.compile(r"dB[a-zA-Zµμ]*|[mµμunp]W|[mµμu]V|[A-Z]+(?![a-z])|[A-Z]?[a-zµμ]+|[^\W\d_]+")
_DECIBELS = re.compile(r"db(m|w|fs|[uµμm]?v|[uµμ]|c|r|hz)?|decibels?")
_LINEAR_UNITS = {
    "power": {"w", "mw", "uw", "nw", "pw", "watt", "watts"},
    "amplitude": {"v", "mv", "uv", "volt", "volts"},
}
_QUANTITIES = {
    "db": {"rssi", "rss", "rsrp", "rsl", "rscp"},
    "amplitude": {"amplitude", "amp", "envelope", "env", "magnitude", "mag", "abs", "rho"},
    "power": {"power", "pwr", "intensity", "irradiance"},
}
_SIGNALS = {"signal", "level", "rx", "snr", "sinr", "gain", "iq", "csi", "trace"}
_NOT_SIGNALS = {"noise", "tx", "transmit", "battery", "threshold", "state", "status", "count"}
_TIMES = {"t", "ts", "time", "times", "timestamp", "timestamps", "datetime", "date", "epoch"}
_TIMES |= {"elapsed", "utc", "zeit", "temps", "tiempo", "tempo", "millis", "micros"}
_TIME_UNITS = {
    "ns": {"ns", "nsec", "nanos", "nanoseconds"},
    "us": {"us", "usec", "micros", "microseconds"},
    "ms": {"ms", "msec", "millis", "millisec", "milliseconds"},
    "s": {"s", "sec", "secs", "second", "seconds"},
    "min": {"min", "mins", "minute", "minutes"},
    "h": {"h", "hr", "hour", "hours"},
    "d": {"d", "day", "days", "datenum", "mjd"},
}
_DISTANCES = {"distance", "dist", "position", "pos", "displacement", "odometer", "chainage"}
_LENGTH_UNITS = {
    "mm": {"mm", "millimetres", "millimeters"},
    "cm": {"cm", "centimetres", "centimeters"},
    "m": {"m", "metre", "metres", "meter", "meters"},
    "km": {"km", "kilometres", "kilometers"},
    "ft": {"ft", "feet"},
}
_LINKS = {"link", "node", "mac", "bssid", "ssid", "src", "source", "sender", "device", "sensor"}
_LINKS |= {"transmitter", "receiver", "station", "satellite"}
_LINKS |= {"tag", "beacon", "id", "address", "addr", "antenna", "ant", "anchor", "gateway", "ap"}
_LINKS |= {"eui", "deveui", "uuid", "imei"}
_LABELS = {"name", "label", "no", "nr", "num", "number", "index", "idx"}
_NOT_LINKS = {"packet", "pkt", "seq", "sequence", "frame", "row", "record", "sample", "message"}
_NOT_LINKS |= {"msg", "location", "gps", "fix", "time", "to"}
_ANGLES = {"phase", "angle", "ang", "arg", "deg", "degree", "degrees", "rad", "radians"}
_GROUPS = {"channel", "ch", "chan", "freq", "frequency", "subcarrier", "cell", "pci", "prn", "run"}

COMPLEX_PAIRS = (("i", "q"), ("re", "im"), ("real", "imag"), ("real", "imaginary"))
_PARTS = {"in", "quad", "quadrature", *(word for pair in COMPLEX_PAIRS for word in pair)}
RATE_NAMES = ("sample_rate", "sampling_rate", "samplerate", "sample_rate_hz", "samp_rate", "fs")


def words(name: str) -> list[str]:
    """`rxPower_dBm` as `rx`, `power` and `dbm`."""
    return [re.sub("[µμ]", "u", word.lower()) for word in _WORD.findall(name)]


def stated_unit(name: str) -> str | None:
    """`db`, `power` or `amplitude`, where a physical unit is written out."""
    parts = words(name)
    if any(map(_DECIBELS.fullmatch, parts)):
        return "db"
    return _first_match(_LINEAR_UNITS, parts)


def implied_unit(name: str) -> str | None:
    """The unit in which a quantity of this name is usually given."""
    parts = words(name)
    unit = _first_match(_QUANTITIES, parts)
    return None if unit == "db" and {"lin", "linear"} & set(parts) else unit


def time_unit(name: str) -> str | None:
    return _first_match(_TIME_UNITS, words(name))


def length_unit(name: str) -> str | None:
    return _first_match(_LENGTH_UNITS, words(name)[-1:])


def is_distance(name: str) -> bool:
    parts = set(words(name))
    # In `rssi_at_1m` the length is a condition, and `m` alone is as often a model's parameter.
    has_unit = length_unit(name) and parts != {"m"} and not re.search(r"\d[ _]?[a-z]+\W*$", name)
    is_other = stated_unit(name) or implied_unit(name) or parts & _TIMES
    return bool(parts & _DISTANCES or has_unit) and not is_other


def is_unit(text: str) -> bool:
    return len(words(text)) == 1 and bool(stated_unit(text) or time_unit(text))


def is_signal(name: str) -> bool:
    parts = set(words(name))
    named = stated_unit(name) or implied_unit(name) or parts & _SIGNALS
    return bool(named) and not parts & (_NOT_SIGNALS | _LINKS) and not is_distance(name)


def is_time(name: str) -> bool:
    parts = words(name)
    is_bare_unit = len(parts) == 1 and parts[0] not in ("s", "h", "d", "min") and time_unit(name)
    return bool(_TIMES & set(parts) or is_bare_unit) and not is_signal(name)


def is_axis(name: str) -> bool:
    return is_time(name) or is_distance(name)


def is_link(name: str) -> bool:
    """Whether rows that differ in this column come from different radio links."""
    # What comes last is the thing itself: `device_battery` is no device.
    parts = [word for word in words(name) if word not in _LABELS]
    is_other = _NOT_LINKS & set(parts) or stated_unit(name) or implied_unit(name)
    return bool(_LINKS & set(parts[-1:])) and not (is_other or is_distance(name))


def is_polar(name: str) -> bool:
    """Whether it is a level or an angle, and so no real or imaginary part."""
    parts = set(words(name))
    is_level = stated_unit(name) == "db" or {"mag", "magnitude", "abs"} & parts
    return bool(is_level or _ANGLES & parts) and not parts & _PARTS


def are_parts(real: str, imaginary: str) -> bool:
    """Whether the names are alike but for a word such as `re` and `im`."""
    pieces = [re.findall(r"[a-z]+|\d+", name.lower()) for name in (real, imaginary)]
    differences = [pair for pair in zip(*pieces, strict=False) if pair[0] != pair[1]]
    return len(differences) == 1 and differences[0] in COMPLEX_PAIRS


def is_group(name: str) -> bool:
    """Whether they may."""
    return bool(_GROUPS & set(words(name))) and not (stated_unit(name) or implied_unit(name))


def _first_match(meanings: dict[str, set[str]], parts: list[str]) -> str | None:
    return next((meaning for meaning, spelt in meanings.items() if spelt & set(parts)), None)
