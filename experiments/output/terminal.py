"""The short tables that end `fadesim run` and `fadesim check`."""

import textwrap
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from experiments.output import verdicts
from experiments.output.labels import case_name
from experiments.result import Judgement, Result
from experiments.text import counted, encodable, level_text, one_line, printable

MOST_ROWS = 24
_MOST_DIAGNOSES = 4
_LONGEST_NAME = 60
_COLOURS = {"agrees": "green", "disagrees": "bold red", "inconclusive": "yellow"}


def print_summary(result: Result, console: Console) -> None:
    """Print each formula's verdict in each case, or its worst cases when there are many."""
    judgements = verdicts.simulated_judgements(result)
    if len(judgements) > MOST_ROWS:
        console.print(_condensed_table(result, console))
        console.print("Each row shows the worst of its cases. The report lists every case.")
    elif judgements:
        _print_every_case(judgements, len(result.experiment.cases) > 1, console)
    _print_diagnoses(result, console)
    for sentence in filter(None, [verdicts.undecided(result), *verdicts.lacking_formulas(result)]):
        console.print(Text(sentence, "yellow"))
    if weighting := verdicts.weighting_summary(result):
        console.print(Text(weighting))
    for sentence in verdicts.method_warnings(result):
        console.print(_literal(sentence, console), style="yellow")
    unsimulated = sum(not case.simulate for case in result.experiment.cases)
    if unsimulated:
        console.print(Text(f"Theory only, so no verdict: {counted(unsimulated, 'case')}."))
    # Left whole, so that it can be clicked or copied however narrow the terminal is.
    console.print(_literal(f"Report: {result.report}", console), soft_wrap=True)


def print_checks(results: Sequence[Result], console: Console) -> None:
    """Print each failed expectation, then the count of those that passed and failed."""
    failed = 0
    for result in results:
        for sentence in verdicts.method_warnings(result):
            console.print(
                _literal(f"{result.experiment.name}: {sentence}", console), style="yellow"
            )
        for finding in verdicts.failures(result):
            failed += 1
            check = finding.check
            where = f"{result.experiment.name}, case {check.case.number} ({case_name(check.case)})"
            heading = _literal(f"{where}: {finding.subject}", console)
            console.print(Text.assemble(("FAILED ", "bold red"), heading))
            console.print(Text(f"  {finding.outcome}"))
            console.print(Text(f"  {finding.evidence}"))
    passed = sum(len(result.checks) for result in results) - failed
    simulated = (run.case for result in results for run in result.runs)
    lacking = [
        case
        for case in simulated
        if not case.formulas or (case.without_exact and case.formulas == ("exact",))
    ]
    if lacking:
        cases = counted(len(lacking), "case")
        console.print(Text(f"Not checked in full, for want of a formula: {cases}.", "yellow"))
    if thin := verdicts.thin_agreement(results):
        console.print(Text(thin, "yellow"))
    console.print(Text(f"{passed} passed, {failed} failed", "bold red" if failed else "green"))


def _print_diagnoses(result: Result, console: Console) -> None:
    """When there are many, one for each formula."""
    shown = every = verdicts.diagnosed(result)
    if len(every) > _MOST_DIAGNOSES:
        first: dict[str, Judgement] = {}
        for judgement in every:
            first.setdefault(judgement.formula, judgement)
        shown = list(first.values())[:_MOST_DIAGNOSES]
    for judgement in shown:
        case, heading = judgement.case, judgement.formula
        if len(result.experiment.cases) > 1:
            heading += f", case {case.number} ({case_name(case)})"
        console.print()
        console.print(_literal(f"{heading}:", console), style="bold")
        for sentence in judgement.diagnosis:
            lines = textwrap.fill(_literal(sentence, console).plain, max(console.width - 2, 20))
            console.print(_literal(textwrap.indent(lines, "  "), console))
    if len(shown) < len(every):
        console.print(Text(f"The report has {len(every) - len(shown)} more of these."))
    if shown:
        console.print()


def _print_every_case(judgements: Sequence[Judgement], name_cases: bool, console: Console) -> None:
    """Cases go by number, under a key, when their names would make the rows wrap."""
    names = {each.case.number: case_name(each.case) for each in judgements} if name_cases else {}
    table = _full_table(judgements, names, console)
    roomy = console.options.update_width(2 * console.width)
    if names and console.measure(table, options=roomy).maximum > console.width:
        for number, name in names.items():
            console.print(_literal(f"Case {number}: {name}", console))
        console.print()
        table = _full_table(judgements, {number: str(number) for number in names}, console)
    console.print(table)


def _full_table(judgements: Sequence[Judgement], names: dict[int, str], console: Console) -> Table:
    table = _table(["Case", "Formula"] if names else ["Formula"], "Evidence")
    previous = None
    for judgement in judgements:
        number = judgement.case.number
        cells = [_name(judgement.formula, console), _verdict(judgement)]
        if names:
            cells.insert(0, _name("" if number == previous else names[number], console))
        table.add_row(*cells, Text(_evidence(judgement, console)))
        previous = number
    return table


def _condensed_table(result: Result, console: Console) -> Table:
    table = _table(["Formula", "Cases"], "Worst case")
    for each in verdicts.by_formula(result):
        for row, (verdict, group) in enumerate(each.by_verdict.items()):
            worst = each.furthest(verdict)
            evidence = f"\n{_evidence(worst, console)}" if verdict == "disagrees" else ""
            table.add_row(
                _name("" if row else each.formula, console),
                Text(f"{len(group)}/{len(each.judgements)}"),
                _verdict(worst),
                _name(f"{worst.case.number}: {case_name(worst.case)}", console).append(evidence),
            )
    return table


def _table(leading: Sequence[str], last: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading in leading:
        table.add_column(heading, overflow="fold")
    table.add_column("Verdict", no_wrap=True)
    table.add_column(last, overflow="fold")
    return table


def _verdict(judgement: Judgement) -> Text:
    text = Text(judgement.summary)
    text.stylize(_COLOURS[judgement.verdict], 0, len(judgement.verdict))
    return text


def _evidence(judgement: Judgement, console: Console) -> str:
    """Where a formula agrees, or its worst multiple of the simulation."""
    worst = judgement.worst
    if judgement.verdict == "agrees":
        return verdicts.agreement(judgement, most=1) if judgement.agrees_db else "see the report"
    if worst.worst_level_db is None:
        return f"{worst.statistic.upper()} undecided"
    ratio = verdicts.worst_ratio(worst)
    multiple = encodable(f"{ratio}×", console.encoding) if ratio[-1].isdigit() else ratio
    level = level_text(worst.worst_level_db, worst.in_db)
    return f"{worst.statistic.upper()} is {multiple} at {level}"


def _name(name: str, console: Console) -> Text:
    name = one_line(name)
    short = name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."
    return _literal(short, console)


def _literal(text: str, console: Console) -> Text:
    """Free of markup, and as it will be printed, so that a table knows its width."""
    return Text(encodable(printable(text), console.encoding))
