"""Many claims or figures at once, on an executor."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from compare.cache import source_checked_once
from compare.claims.catalogue import SECTIONS, Entry, built_in, select
from compare.claims.evidence import Evidence, Trial
from compare.claims.judging import Judgement, judge_claim
from compare.claims.statement import Claim
from compare.executor import Executor, Failure
from compare.figures.plot import Figure, Panel
from problem.files import require_folder
from problem.tables import require_name

log = logging.getLogger("fluxcheck")
Value = TypeVar("Value")


@dataclass(frozen=True)
class Redrawn:
    """A figure's files, or the reason why there are none."""

    figure: Figure
    picture: Path | None = None
    data: Path | None = None
    reason: str = ""


def judge_claims(
    *wanted: str | Claim, vary: bool = True, workers: int | None = 0, scheduler: str | None = None
) -> dict[str, Judgement]:
    """Judge claims, given as objects, ids or sections; all of them by default. `workers=None` uses every core."""
    claims = select(Claim, wanted)
    judgements = {}
    for claim, value in _each(Claim, claims, partial(_judged, vary=vary), _executor(workers, scheduler)):
        if isinstance(value, Failure):
            trial = Trial("inconclusive", reason=f"could not be measured: {value.message}")
            judgements[claim.id] = Judgement(claim, Evidence("undecided", trial, reason=trial.reason))
        else:
            judgements[claim.id] = replace(value, claim=claim)
        log.info("[%d/%d] %s: %s", len(judgements), len(claims), claim.id, judgements[claim.id].conclusion)
    return {claim.id: judgements[claim.id] for claim in claims}


def redraw_figures(
    *wanted: str | Figure,
    folder: Path | str,
    format: str = "png",
    captioned: bool = True,
    workers: int | None = 0,
    scheduler: str | None = None,
) -> dict[str, Redrawn]:
    """Write a picture and `ID.csv` for these figures or sections; for all of them by default."""
    from compare.figures.drawing import FORMATS, write_figure

    require_name(format, FORMATS, "format", "--format")
    figures, executor = select(Figure, wanted), _executor(workers, scheduler)
    require_folder(Path(folder))
    done = {}
    for figure, value in _each(Figure, figures, _plots, executor):
        if isinstance(value, Failure):
            done[figure.id] = Redrawn(figure, reason=value.message)
        else:
            done[figure.id] = Redrawn(figure, *write_figure(figure, value, Path(folder), format, captioned))
        log.info("[%d/%d] %s", len(done), len(figures), figure.id)
    return {figure.id: done[figure.id] for figure in figures}


def _executor(workers: int | None, scheduler: str | None) -> Executor:
    if scheduler and workers == 0:  # the default, which a scheduler overrides
        workers = None
    return Executor(workers, scheduler)


def _each(
    kind: type[Entry], entries: Sequence[Entry], work: Callable[[Entry], Value], executor: Executor
) -> Iterator[tuple[Entry, Value | Failure]]:
    """Ours travel by id, so that a worker runs its own copy of their modules and shares their caches."""
    ours = built_in(kind)
    tasks = [entry.id if entry.section in SECTIONS and entry in ours else entry for entry in entries]
    order = _interleaved(entries)
    for index, value in executor.map(partial(_run, kind, work), [tasks[index] for index in order]):
        yield entries[order[index]], value


def _interleaved(entries: Sequence[Claim | Figure]) -> list[int]:
    """Indices that take one from each module in turn. Its entries share solves, which two workers would both make."""
    modules = [
        getattr(entry.measure if isinstance(entry, Claim) else entry.draw, "__module__", "") for entry in entries
    ]
    return sorted(range(len(entries)), key=lambda index: modules[:index].count(modules[index]))


def _run(kind: type[Entry], work: Callable[[Entry], Value], task: str | Entry) -> Value:
    with _without_progress(), source_checked_once():
        return work(next(entry for entry in built_in(kind) if entry.id == task) if isinstance(task, str) else task)


def _judged(claim: Claim, vary: bool) -> Judgement:
    """Without the measuring function, which need not travel back."""
    return replace(judge_claim(claim, vary), claim=Claim(claim.id, "", "", untestable="stands in for the claim"))


def _plots(figure: Figure) -> tuple[Panel, ...]:
    return figure.plots()


@contextmanager
def _without_progress() -> Iterator[None]:
    """A claim makes dozens of solves; their levels are not news."""
    level = log.level
    log.setLevel(max(level, logging.WARNING))
    try:
        yield
    finally:
        log.setLevel(level)
