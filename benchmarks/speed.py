"""Speed and memory: LCR and CDF at 41 levels, in Doppler periods per CPU second.

Run it with nothing else running. Every figure is a ratio within this one run, or stands beside
the figures that it is compared with.
"""

import math
import tempfile
import time
from pathlib import Path
from typing import Annotated, Any

import typer

import analytic
from benchmarks import command, peers
from benchmarks.peers import LEVELS_DB, Timing
from experiments.catalogue import MODELS
from fadesim import simulate

RAYLEIGH = {"model": "rayleigh"}
COMPOSITE = {
    "model": "kappa_mu_composite",
    **{"kappa": 1.5, "mu": 3.1, "shadow_kappa": 2.4, "shadow_mu": 1.2, "doppler_ratio": 0.1},
}
EVERY_MODEL: list[tuple[str, dict[str, Any]]] = [
    ("rayleigh", {}),
    ("rice", {"k": 4}),
    ("nakagami", {"m": 3}),
    ("nakagami", {"m": 1.3}),
    ("nakagami", {"m": 0.55}),
    ("inverse_nakagami", {"ms": 3}),
    ("inverse_gaussian", {"sigma": 0.8}),
    ("kappa_mu", {"kappa": 1.5, "mu": 3.1}),
    ("kappa_mu", {"kappa": 2, "mu": 0.8}),
    ("f_composite", {"m": 1, "ms": 2}),
    ("f_composite", {"m": 30, "ms": 2}),
    ("kappa_mu_composite", {key: value for key, value in COMPOSITE.items() if key != "model"}),
    ("nakagami_ig", {"m": 3, "sigma": 0.8, "doppler_ratio": 0.26}),
    ("rice_ig", {"k": 0.5, "sigma": 0.8, "doppler_ratio": 0.26, "shadowing": "eltoft"}),
    ("kappa_mu_shadowed", {"kappa": 0.5, "mu": 2, "m": 1}),
    ("kappa_mu_shadowed", {"kappa": 0.66, "mu": 1.39, "m": 0.36}),
]
_TINY = 1000
_DEEPEST = 10 ** (LEVELS_DB[0] / 20)


def main(
    scale: Annotated[float, typer.Option(help="Multiplies the length of each timing.")] = 1.0,
    longest: Annotated[float, typer.Option(help="Periods in the longer test of memory.")] = 1e9,
) -> None:
    for channel in (RAYLEIGH, COMPOSITE):
        command.run(channel, 1e5)
    baseline = contest(scale)
    scaling(scale)
    footprint(longest)
    every_model(baseline, scale)


def contest(scale: float) -> Timing:
    _heading("Contestant", "Periods/s", "Over the script", "LCR error at −30 dB")
    script = peers.scipy_script(1, 15 * scale)
    _contestant("SciPy script, Rayleigh", script, script, analytic.Rayleigh())
    with tempfile.TemporaryDirectory() as folder:
        if itpp := peers.itpp(Path(folder), 15 * scale):
            _contestant("IT++, Rayleigh", itpp, script, analytic.Rayleigh())
    rayleigh = _timed(RAYLEIGH, 5e7 * scale)
    _contestant("fadesim, Rayleigh", rayleigh, script, analytic.Rayleigh())
    floor = peers.floor(3 * scale)
    _contestant("Floor: normals and FFTs alone", floor, script, None)
    clusters = peers.scipy_script(4, 15 * scale)
    _contestant("SciPy script, four clusters", clusters, clusters, analytic.Nakagami(m=4))
    law = MODELS["kappa_mu_composite"].law(**EVERY_MODEL[11][1])
    _contestant("fadesim, composite κ-µ", _timed(COMPOSITE, 1.5e7 * scale), clusters, law)
    print(f"\nBeyond the floor: {1 - rayleigh.speed / floor.speed:.0%} of the time for Rayleigh.")
    return script


def scaling(scale: float) -> None:
    _heading("Comparison", "Ratio")
    periods = round(2e8 * scale)
    fixed = command.run(RAYLEIGH, _TINY)[0].wall_seconds
    one, two = (command.run(RAYLEIGH, periods, workers=n)[0].wall_seconds - fixed for n in (1, 2))
    _row("Speed on two cores over one", f"{one / two:.2f}")
    few, many = (_timed(RAYLEIGH, 5e7 * scale, levels).seconds for levels in (41, 400))
    _row("Time for 400 levels over 41", f"{many / few:.2f}")
    fast, slow = (_timed(COMPOSITE | {"doppler_ratio": f}, 1e7 * scale) for f in (0.1, 0.001))
    _row("Time at f = 0.001 over f = 0.1", f"{slow.seconds / fast.seconds:.2f}")


def footprint(longest: float) -> None:
    _heading("Command", "Seconds", "Peak MB of a process")
    usages = {
        "`fadesim --help`": command.fadesim("--help"),
        f"Rayleigh, {_TINY} periods": command.run(RAYLEIGH, _TINY)[0],
        **{
            f"Rayleigh, {periods:.0e} periods, two workers": command.run(
                RAYLEIGH, periods, workers=2
            )[0]
            for periods in (1e6, longest)
        },
    }
    for name, usage in usages.items():
        _row(name, f"{usage.wall_seconds:.2f}", f"{usage.megabytes:.0f}")


def every_model(baseline: Timing, scale: float) -> None:
    _heading("Model", "Periods/s", "Over the Rayleigh script")
    for name, parameters in EVERY_MODEL:
        channel = MODELS[name].process(**parameters)
        simulate(channel, LEVELS_DB, periods=_TINY, seed=1)
        started = time.process_time()
        found = simulate(channel, LEVELS_DB, periods=1e12, max_seconds=6 * scale, seed=1)
        speed = found.periods / (time.process_time() - started)
        settings = " ".join(f"{key}={value}" for key, value in parameters.items())
        _row(f"`{name}` {settings}", _rounded(speed), f"{speed / baseline.speed:.1f}")


def _timed(channel: dict[str, Any], periods: float, levels: int = 41) -> Timing:
    """A run with one worker, less the start-up and the report, which a tiny run shows."""
    fixed = command.run(channel, _TINY, levels=levels)[0].cpu_seconds
    usage, row = command.run(channel, round(periods), levels=levels)
    return Timing(round(periods), usage.cpu_seconds - fixed, float(row["crossings"]))


def _contestant(name: str, timing: Timing, baseline: Timing, law: analytic.Law | None) -> None:
    error = ""
    if law is not None and timing.deepest_crossings is not None:
        expected = float(law.lcr(_DEEPEST)) * timing.periods
        error = "too few crossings"
        if expected > 100:
            error = (
                f"{timing.deepest_crossings / expected - 1:+.2%} ± {2 / math.sqrt(expected):.2%}"
            )
    _row(name, _rounded(timing.speed), f"{timing.speed / baseline.speed:.1f}", error)


def _rounded(speed: float) -> str:
    return f"{float(f'{speed:.3g}'):,.0f}"


def _heading(*names: str) -> None:
    print()
    _row(*names)
    _row(*["---"] * len(names))


def _row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    typer.run(main)
