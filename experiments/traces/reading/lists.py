"""Cells that hold a list, as channel state is logged: `[-6 -1 3 4]`."""

import re

from experiments.traces.reading.tables import Account, Cells, Column, Unreadable, quoted

_BRACKETS = re.compile(r"[][(){}'\"]")
_SAMPLED = 200


def holds_lists(cells: Cells) -> bool:
    """Without brackets, `1 234` may be one number, and `1,5` too."""
    if not isinstance(cells, list):
        return False
    filled = [cell for cell in cells[:_SAMPLED] if cell]
    lists = [
        cell
        for cell in filled
        if len(parts := _entries(cell)) > (1 if cell[0] + cell[-1] in ("[]", "{}", "()") else 3)
        and all(re.fullmatch(r"(?i)[-+]?(\.?\d[\d.e+-]*[ij]?|nan|null)", x) for x in parts)
    ]
    return 2 * len(lists) > len(filled)


def check_entries(head: Cells, column: Column, account: Account) -> None:
    """Refuse a list where a number is needed, and an entry that is not there."""
    if column.entry is None and not holds_lists(head):
        return
    first = next((cell for cell in head if cell), "")
    if not isinstance(head, list) or not re.search(r"[][(){},; ]", first):
        raise Unreadable(f"--column: there is no {column}, since its cells hold no lists")
    lengths = sorted({len(_entries(cell)) for cell in head if cell} - {0}) or [0]
    if column.entry is None:
        one, two = (f"{column.typed}[{places}]" for places in ("1", "1,2"))
        raise Unreadable(
            f"each cell of column {column} holds a list of {lengths[-1]} numbers, such as "
            f"{quoted(first)}. Choose one entry, as in --column '{one}', or a real and an "
            f"imaginary part, as in --column '{two}'"
        )
    if not 1 <= column.entry <= lengths[-1]:
        raise Unreadable(f"--column: the entries of a list are counted from 1 to {lengths[-1]}")
    if len(lengths) > 1:
        account.suspect(
            f"The lists have from {lengths[0]} to {lengths[-1]} entries, so one place may mean "
            "different things. Keep the rows of one kind with --where"
        )


def entry_of(cells: Cells, column: Column) -> Cells:
    """Empty where a list is too short."""
    if column.entry is None:
        return cells
    return ["".join(_entries(str(cell))[column.entry - 1 : column.entry]) for cell in cells]


def _entries(cell: str) -> list[str]:
    bare = _BRACKETS.sub(" ", cell)
    if "," in bare or ";" in bare:
        return [part.strip() for part in re.split("[,;]", bare.rstrip(",; "))]
    return bare.split()
