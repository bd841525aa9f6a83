"""What a recording's samples lie along: time, distance, or only their order."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SampleAxis:
    """A distance is treated as the time that it takes at 1 m/s, so only the words differ."""

    quantity: str
    unit: str
    rate_unit: str
    extent: str
    """What the length of a fade is called."""
    rate_option: str = "--sample-rate"

    @property
    def column_option(self) -> str:
        return f"--{self.quantity}-column"

    @property
    def unit_option(self) -> str:
        return f"--{self.quantity}-unit"


TIME = SampleAxis("time", "s", "Hz", "duration")
DISTANCE = SampleAxis("distance", "m", "per metre", "length", "--sample-spacing")
ORDER = SampleAxis("sample", "samples", "per sample", "length")
