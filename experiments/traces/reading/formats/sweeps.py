"""Noticing a sweep over frequency, whose ripple passes for fading."""

import re

from experiments.traces.reading import names
from experiments.traces.reading.columns import find_column
from experiments.traces.reading.formats.heading import rises
from experiments.traces.reading.formats.rows import RowTable
from experiments.traces.reading.options import Reading
from experiments.traces.reading.tables import Account, Column, Columnar

_HERTZ = re.compile(r"(?i)\s*[kmg]?hz\s*")
_MEASURED = {"offset", "doppler", "shift", "error", "err", "cfo", "drift", "deviation", "response"}


def check_sweep(table: Columnar, reading: Reading, account: Account) -> None:
    if any(names.is_time(column.name) for column in table.columns):
        return
    kept = [find_column(table, name, "--where") for name in reading.where]
    for column in table.columns:
        # Beside a signal with a rate of its own, the frequencies are those of its spectrum.
        if column in kept or (column.is_beside and table.sample_rate):
            continue
        if _holds_frequencies(table, column):
            cells = list(map(str, table.head(column)))
            if rises(cells) or rises(cells[::-1]):
                account.suspect(
                    f"Column {column} steps through frequencies, so this seems a sweep and not a "
                    "time series. Record at one frequency (zero span, or a CW sweep), or keep one "
                    "of repeated sweeps with --where. If it is no sweep, remove that column"
                )
                return


def _holds_frequencies(table: Columnar, column: Column) -> bool:
    words = [*names.words(column.name), column.unit]
    # An offset that is measured may drift. In the first column it is a spectrum's axis.
    if names.is_signal(column.name) or (column.index and _MEASURED.intersection(words)):
        return False
    if isinstance(table, RowTable):
        # Some analysers write the unit in a cell of its own.
        words += [x for c in table.columns[column.index + 1 :][:1] for x in table.head(c)[:1]]
    is_named = any(x.startswith("freq") or _HERTZ.fullmatch(x) for x in words)
    return is_named or column.name.lower().rstrip(")] ").endswith("hz")
