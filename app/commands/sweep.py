"""The `balga sweep` command, which grows many runs into one table."""

import sys
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from ...sim.batch.pool import Pool
from ...sim.batch.sweep import Sweep, SweepResults, find_varied, parse_values
from ...sim.batch.sweep_analysis import sensitivities
from ...sim.core.errors import InputError, quote
from ...sim.core.experiment import SEED, Experiment
from ...sim.core.output.tables import csv_text, format_value, to_plain
from ...sim.core.storage import disk
from .common import (
    FORMER_PRESET,
    Jobs,
    Preset,
    Scheduler,
    Settings,
    Source,
    Until,
    assignments,
    counter,
    experiment_from,
    former_experiment_from,
    print_table,
    write_when_free,
)

_REWRITE = 2.0  # seconds, at least, between writings of the table so far


def sweep(
    source: Source,
    /,
    *,
    output: Annotated[Path, Parameter(name=["--output", "-o"])],
    vary: list[str] | None = None,
    sensitivity: list[str] | None = None,
    seeds: str = "1",
    preset: Preset = None,
    settings: Settings = None,
    seed: int | None = None,
    until: Until = None,
    scheduler: Scheduler = None,
    jobs: Jobs = None,
) -> int:
    """Grow a plant for many values and seeds. Repeat the command to resume it.

    Parameters
    ----------
    output
        The CSV file: a row a run, with the varied parameters, the seed and the measures.
    vary
        KEY=FROM:TO:COUNT for even steps, or with :log for equal ratios; or KEY=A,B,C for a list
        of numbers or choices. May be repeated.
    sensitivity
        In place of --vary, a KEY to vary alone by up to 30 %. May be repeated. The
        sensitivities are printed, and written to a file that ends in .sensitivity.csv.
    seeds
        How many seeds to grow at each point, or a list of them such as 3,7,11.
    seed
        The first of them, unless they are listed.
    until
        Stop each run at this time, in the model's own unit.
    """
    experiment = experiment_from(source, preset, settings, seed)
    if bool(vary) == bool(sensitivity):
        raise InputError("Give either --vary KEY=FROM:TO:COUNT or --sensitivity KEY.")
    if output.suffix.lower() != ".csv":
        raise InputError(f"A sweep is written as CSV: end {output} in .csv.")
    disk.require_writable(output)
    axes = {
        k: parse_values(find_varied(experiment, k), text) for k, text in assignments(vary, "--vary")
    }
    if len(axes) < len(vary or ()):
        raise InputError("--vary names a parameter twice.")

    wanted = _parse_seeds(seeds)
    if seed is not None and not isinstance(wanted, int):
        raise InputError("--seeds lists the seeds, so leave out --seed.")

    def plan(start: Experiment) -> Sweep:
        if sensitivity:
            return Sweep.one_at_a_time(start, sensitivity, wanted, until)
        return Sweep.grid(start, axes, wanted, until)

    former = former_experiment_from(source, preset, settings, seed)
    journal = output.with_name(output.name + ".journal")
    results = _resume(plan(experiment), former and plan(former), journal)
    _run(results, Pool(scheduler, jobs), output)
    _print_caveats(results)

    if sensitivity:
        table = sensitivities(results)
        write_when_free(output.with_suffix(".sensitivity.csv"), csv_text(table))
        rows = [list(map(format_value, row)) for row in zip(*to_plain(table).values(), strict=True)]
        print_table("", list(table), rows)
    errors = [row.error for row in results.rows.values() if row.error]
    if errors:
        print(f"{len(errors)} of {len(results.rows)} runs failed. {errors[0]}", file=sys.stderr)
    if results.journal:
        results.journal.delete()
    return int(len(errors) == len(results.rows))


def _parse_seeds(text: str) -> int | tuple[int, ...]:
    if "," in text:
        return parse_values(SEED, text)
    try:
        return int(text)
    except ValueError:
        raise InputError(
            f"--seeds takes a count such as 8, or a list such as 3,7,11, not {quote(text)}."
        ) from None


def _resume(present: Sweep, former: Sweep | None, journal: Path) -> SweepResults:
    """Open the journal for the present or the former sweep, whichever has more rows in it.

    The journal is the file of finished runs. `former` is the sweep that the same command meant in
    an earlier release, if its preset has changed since.
    """
    candidates: list[SweepResults] = []
    if former:
        with suppress(disk.SettingsMismatch):
            candidates.append(SweepResults(former, journal))
    try:
        candidates.insert(0, SweepResults(present, journal))
    except disk.SettingsMismatch:
        if not candidates:
            raise
    results = max(candidates, key=lambda opened: len(opened.rows))
    if results.sweep is former:
        print(FORMER_PRESET, file=sys.stderr)
    return results


def _print_caveats(results: SweepResults) -> None:
    """Print which measures mislead in how many runs, with one run's reason for each group."""
    rows = results.rows.values()
    counts = Counter(
        keys
        for row in rows
        if (keys := tuple(key for key in row.caveats if row.measures.get(key) is not None))
    )
    for keys, count in counts.items():
        reason = next(row.caveats[keys[0]] for row in rows if keys[0] in row.caveats)
        print(
            f"In {count} of {len(rows)} runs, do not rely on {', '.join(keys)}. In one: {reason}",
            file=sys.stderr,
        )


def _run(results: SweepResults, pool: Pool, output: Path) -> None:
    """Grow the missing runs, rewriting the table now and then and at the end."""
    total, due = len(results.sweep.trials), 0.0
    if results.rows:
        print(f"Resuming: {len(results.rows)} of {total} runs are done.", file=sys.stderr)
    if results.outdated:
        print(
            f"Growing {len(results.outdated)} of {total} runs again, as the Balga that made them "
            "defined some measures differently.",
            file=sys.stderr,
        )
    try:
        with counter("runs") as count, closing(results.run(pool)) as rows:
            for _ in rows:
                count(len(results.rows), total)
                if (began := time.monotonic()) > due:
                    with suppress(InputError):  # the journal has every run, so it can wait
                        disk.write(output, csv_text(results.table()))
                    due = began + max(_REWRITE, 20 * (time.monotonic() - began))
    except BaseException:
        if results.rows:
            with suppress(InputError):
                disk.write(output, csv_text(results.table()))
        raise
    write_when_free(output, csv_text(results.table()))
