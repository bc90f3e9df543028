"""Numbers and outputs in words, the same in the terminal and on a page."""

import math
from dataclasses import dataclass

import numpy as np

from compare import provenance
from compare.results import Estimate, Result, reference_of, relative, scale_of
from problem.outputs.base import Output

NARROWEST_BAR = 1e-7  # of the value; a narrower one would need more than nine digits
PLAIN_DIGITS = 7  # of a value that has no error bar
_DESCRIBING_KEYS = ("body", "plus", "minus", "flaw", "coil", "component", "normal", "harmonic", "detector")


@dataclass(frozen=True)
class ValueTable:
    """One output as text. `omitted` counts the entries left out of `rows`."""

    header: list[str]
    rows: list[list[str]]
    omitted: int


def printable(text: str) -> str:
    """Without control characters, which steer a terminal and are not allowed in XML."""
    return "".join(character if character.isprintable() else " " for character in text)


def percent(fraction: float | None) -> str:
    if fraction is None or not math.isfinite(fraction):
        return "unknown"
    return f"{100 * fraction:.2g} %" if fraction < 0.995 else f"{100 * fraction:,.0f} %"


def with_bar(value: complex, bar: float) -> str:
    """The value, rounded to the second digit of its error bar. The bar is rounded up."""
    if not 0 < bar < math.inf:
        return _digits(value, None) + (" ± ?" if bar else "")
    bar = max(bar, NARROWEST_BAR * abs(value))
    place = math.floor(math.log10(bar / 0.99)) - 1  # 0.995 rounds up to 1.0, not to 1.00
    shown = math.ceil(bar / 10.0**place - 1e-9) * 10.0**place
    return f"{_digits(value, place)} ± {_real(shown, place)}"


def _digits(value: complex, place: int | None) -> str:
    if not isinstance(value, complex):
        return _real(value, place)
    imaginary = _real(abs(value.imag), place)
    return f"{_real(value.real, place)} {'-' if value.imag < 0 and imaginary != '0' else '+'} {imaginary}j"


def _real(number: float, place: int | None) -> str:
    if place is None:
        return f"{number + 0.0:.{PLAIN_DIGITS}g}"
    number = round(float(number), -place)
    if number == 0:
        return "0"
    exponent = math.floor(math.log10(abs(number)))
    return f"{number:.{max(-place, 0)}f}" if -4 <= exponent < 7 else f"{number:.{exponent - place}e}"


def described(output: Output) -> str:
    """Such as `flux, body core, normal x`."""
    keys = dict(output)
    return ", ".join([output.quantity, *(f"{key} {keys[key]}" for key in _DESCRIBING_KEYS if keys.get(key))])


def columns_of(result: Result, name: str) -> list[tuple[str, Estimate]]:
    """Each solver's estimate of an output, then its reference if it has one."""
    reference = reference_of(result.case.outputs[name])
    return [*result[name].estimates.items(), *([("reference", reference)] if reference else [])]


def position_word(output: Output) -> str:
    return "offset" if hasattr(output, "offsets") else "point"


def thinned(count: int, most: int) -> list[int]:
    """At `most` so many evenly spread indices, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def value_table(result: Result, name: str, most_rows: int) -> ValueTable:
    """A long output is thinned evenly, keeping the entry where the solvers differ most."""
    output, columns = result.case.outputs[name], columns_of(result, name)
    kept = thinned(output.count, most_rows)
    answers = [estimate.value for estimate in result[name].estimates.values() if estimate.value.size]
    if len(answers) > 1:
        kept = sorted({*kept, int(abs(answers[0] - np.array(answers[1:])).max(axis=0).argmax())})
    header = [label for label, _ in columns]
    rows = [[with_bar(e.value[i], e.uncertainty[i]) if e.value.size else "none" for _, e in columns] for i in kept]
    if output.positions:
        header.insert(0, f"{position_word(output)} ({result.case.length_unit})")
        rows = [[", ".join(f"{x:g}" for x in output.positions[i]), *row] for i, row in zip(kept, rows, strict=True)]
    elif output.count > 1:
        label, values = output.abscissa or ("entry", range(1, output.count + 1))
        header, rows = [label, *header], [[f"{values[i]:g}", *row] for i, row in zip(kept, rows, strict=True)]
    return ValueTable(header, rows, output.count - len(kept))


def remarks(result: Result, name: str) -> list[str]:
    """What belongs under an output's table: its enclosure, observed orders, reasons, and its reference's source."""
    output, reference = result[name], result.case.outputs[name].reference
    found = [f"{output.apart} stands apart: the others agree"] if output.apart else []
    if output.bounds:
        low, high = output.bounds
        place = math.floor(math.log10(max(high - low, NARROWEST_BAR * abs(high), 1e-300))) - 1
        step = 10.0**place  # rounded outwards, so that they stay bounds
        ends = _real(math.floor(low / step) * step, place), _real(math.ceil(high / step) * step, place)
        found.append("the true value lies between {} and {}".format(*ends))
    orders = {solver: estimate.observed_order for solver, estimate in output.estimates.items()}
    if shown := [f"{solver} {order:.1f}" for solver, order in orders.items() if order is not None]:
        found.append(f"observed order: {', '.join(shown)}")
    reasons = [f"{solver}: {estimate.reason}" for solver, estimate in output.estimates.items() if estimate.reason]
    found += [output.reason] if output.reason else reasons
    return found + ([f"reference: {reference.source}"] if reference and reference.source else [])


def effort(result: Result, solver: str) -> str:
    """Such as `galerkin, 3 meshes, 224 unknowns, 0.1 s`."""
    estimate = max((output[solver] for output in result.outputs.values()), key=lambda e: e.seconds)
    if not estimate.unknowns:
        return estimate.method
    meshes = f"{len(estimate.levels)} mesh{'' if len(estimate.levels) == 1 else 'es'}"
    return f"{estimate.method}, {meshes}, {estimate.unknowns:,} unknowns, {estimate.seconds:.2f} s"


def route(result: Result, solver: str) -> str:
    return provenance.described(result.routes(solver))


def contradictions(result: Result) -> list[str]:
    """A sentence for each reference that a solver disagrees with."""
    found = []
    for name, solvers in result.contradicted.items():
        reference = reference_of(result.case.outputs[name])
        assert reference is not None
        gap = max(
            relative(e.value - reference.value, scale_of(e, reference)) for e in map(result[name].__getitem__, solvers)
        )
        found.append(f"the reference of {name} is contradicted by {listed(solvers)}, by up to {percent(gap)}")
    return found


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def conclusion(result: Result) -> str:
    """The sentence that follows the verdict."""
    tolerance, sides = f"{100 * result.tolerance:g} %", listed(result.solvers)
    named = ", ".join(name for name, output in result.outputs.items() if output.verdict == result.verdict)
    if result.verdict is None:
        return f"{sides} {'did not reach' if result.exit_status else 'reached'} the tolerance of {tolerance}"
    apart = {output.apart for output in result.outputs.values() if output.verdict == "disagree"}
    lone = f"; {apart.pop()} stands apart" if len(apart) == 1 and all(apart) else ""
    no = "neither" if len(result.solvers) == 2 else "no"
    sentence = {
        "agree": f"{sides} differ by at most {tolerance}, and {no} error bar is wider",
        "disagree": f"{sides} differ in {named} by more than {tolerance} and by more than their error bars{lone}",
        "inconclusive": f"{named} could not be decided to {tolerance}",
    }[result.verdict]
    return sentence + (
        f"; but the reference of {listed(list(result.contradicted))} is contradicted" if result.contradicted else ""
    )
