"""The sweep: hands out chunks until every point has enough."""

import itertools
import math
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import nullcontext
from pathlib import Path

from pntrack.config import Config, arguments
from pntrack.config.loss import USUAL_TBLER
from pntrack.errors import InputError
from pntrack.io.atomic import output_folder
from pntrack.io.configfile import Settings
from pntrack.measure.sweep import files, idle, plan
from pntrack.measure.sweep.chunk import MAX_RECEIVERS, Counts, Receiver, measure, model_digest, noise_key
from pntrack.measure.sweep.journal import Journal, open_journal
from pntrack.measure.sweep.point import Point, Stop
from pntrack.measure.sweep.results import Measured, Sweep
from pntrack.measure.sweep.workers import Workers, open_workers
from pntrack.progress import Progress, silent


def sweep(
    config: Config,
    *,
    estimators: Sequence[str] | None = None,
    snr_db: Iterable[float] | None = None,
    vary: plan.Vary | None = None,
    coded: bool = True,
    errors: int = 100,
    max_symbols: int = 10_000,
    target_ber: Sequence[float] | None = None,
    target_tbler: Sequence[float] | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
    force: bool = False,
    settings: Settings | None = None,
) -> Sweep:
    """BER, TBLER and EVM of each estimator, at each SNR, under each combination of the values in `vary`.

    The arguments are the options of `pntrack sweep`. With `out`, it writes its files there and resumes from them.
    `settings` tells which keys the user set, so that those without an effect get a warning.
    """
    arguments.check_job(config, progress)
    stop = Stop(_count("--errors", errors), _count("--max-symbols", max_symbols))
    folder = None if out is None else arguments.path_of("out", out)
    goals = _goals(config, coded, target_ber, target_tbler)
    grid = None if snr_db is None else plan.snr_grid(config, arguments.numbers("snr_db", snr_db))
    names = None if estimators is None else arguments.listed("estimators", estimators)
    axes = {} if vary is None else arguments.key_values("vary", vary)
    curves = plan.curves(config, names, axes, coded, len(grid) if grid else plan.USUAL_SNRS)
    grid = grid or plan.snr_grid(config, plan.default_snr_db(curve.config for curve in curves))
    options = {"tracker.estimator": names, "loss.target_ber": target_ber, "loss.target_tbler": target_tbler}
    idle.warn_ahead(curves, coded, settings, options)
    measured = [Measured(curve, _points(curve, grid, coded)) for curve in curves]
    with output_folder(folder, "sweep", files.NAMES, force) if folder else nullcontext() as staged:
        with open_workers(workers, scheduler) as pool, open_journal(folder, force) as journal:
            _fill([point for curve in measured for point in curve.points], stop, coded, journal, pool, progress)
        idle.warn_of_equal_counts(measured, axes, coded)
        result = Sweep(config, measured, goals, stop, folder)
        if staged:
            files.write(result, staged)
    return result


def _count(option: str, value: int) -> int:
    if arguments.number(option, value) < 1:
        raise InputError(f"{option} must be at least 1")
    return math.ceil(value)


def _goals(
    config: Config, coded: bool, ber: Sequence[float] | None, tbler: Sequence[float] | None
) -> list[tuple[str, float]]:
    def rates(metric: str, given: Sequence[float] | None) -> list[float]:
        return [] if given is None else arguments.numbers(f"target_{metric}", given)

    if coded not in (True, False):
        raise arguments.refusal("coded", coded, "True or False")
    if rates("tbler", tbler) and not coded:
        raise InputError("an uncoded sweep has no TBLER; drop --uncoded or --target-tbler")
    goals = [("ber", rate) for rate in rates("ber", ber) or [config.loss.target_ber]]
    goals += [("tbler", rate) for rate in rates("tbler", tbler) or [config.loss.target_tbler or USUAL_TBLER] if coded]
    for metric, rate in goals:
        if not 0 < rate < 1:
            raise InputError(f"--target-{metric} {rate} must lie between 0 and 1")
    return list(dict.fromkeys(goals))


def _points(curve: plan.Curve, grid: Sequence[float], coded: bool) -> list[Point]:
    points: list[Point] = []
    for snr_db in grid:
        # A shallow copy, so that the points share a measured noise table. The grid has been validated.
        config = curve.config.model_copy(update={"link": curve.config.link.model_copy(update={"snr_db": snr_db})})
        points.append(Point(Receiver(curve.estimator, config), coded, points[-1] if points else None))
    return points


def _fill(points: list[Point], stop: Stop, coded: bool, journal: Journal, pool: Workers, progress: Progress) -> None:
    """Results go to the journal as they arrive, and the points take them from there in order."""
    links: dict[object, list[Point]] = defaultdict(list)
    for point in points:
        links[noise_key(point.receiver.config)].append(point)
    running: dict[Future[list[Counts]], tuple[list[Point], int]] = {}
    while True:
        for point in points:
            while point.wants_more(stop) and (counts := journal.get(point.key, point.chunks)):
                point.add(counts)
        progress("sweep", int(100 * sum(point.progress(stop) for point in points)), 100 * len(points))
        hungry = [wanting for link in links.values() if (wanting := [p for p in link if p.wants_more(stop)])]
        if not hungry:
            break
        if not (slots := pool.slots()):
            progress("waiting for the cluster's workers", 0, 1)
            time.sleep(0.2)
        taken = {(point.key, chunk) for group, chunk in running.values() for point in group}
        for group, chunk in itertools.islice(_jobs(hungry, stop, journal, taken), max(0, slots - len(running))):
            receivers = [point.receiver for point in group]
            running[pool.submit(measure, receivers, chunk, coded, model_digest())] = group, chunk
        for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
            group, chunk = running.pop(future)
            journal.put((point.key for point in group), chunk, future.result())
    for future in running:
        future.cancel()


def _jobs(
    hungry: list[list[Point]], stop: Stop, journal: Journal, taken: set[tuple[str, int]]
) -> Iterator[tuple[list[Point], int]]:
    """First the chunks that are surely needed; then, to keep many workers busy, those that may be."""
    teams = [link[first : first + MAX_RECEIVERS] for link in hungry for first in range(0, len(link), MAX_RECEIVERS)]
    for ahead in itertools.count():
        if not teams:
            return
        for team in teams:
            # The points that lag catch up first, so that all then share each chunk's simulation.
            chunk = min(point.chunks for point in team) + ahead
            due = [point for point in team if point.chunks <= chunk < point.most_chunks(stop)]
            if group := [p for p in due if (p.key, chunk) not in taken and not journal.get(p.key, chunk)]:
                yield group, chunk
        teams = [team for team in teams if min(p.chunks for p in team) + ahead + 1 < team[0].most_chunks(stop)]
