"""The main job: vectors, simulation, loss and report from one configuration."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pntrack.config import Config, arguments
from pntrack.io.atomic import output_folder
from pntrack.io.configfile import config_toml
from pntrack.link import oscillator_view
from pntrack.measure.loss import Loss, measure_loss
from pntrack.measure.loss_view import describe, loss_figure, outcome
from pntrack.measure.record import Record
from pntrack.measure.reference import check_symbols
from pntrack.progress import Progress, silent
from pntrack.report.page import analyse, write_report
from pntrack_rtl import tools
from pntrack_rtl.kit.write import fill_kit, kit_names
from pntrack_rtl.processes import beside
from pntrack_rtl.simulation.sim import simulate
from pntrack_rtl.simulation.verdict import SimResult

_FILES = ("report.html", "result.json", "loss.png", "config.toml")


@dataclass(frozen=True)
class RunResult(Record):
    sim: SimResult
    loss: Loss
    oscillators: dict[str, str]
    """How `tx` and `rx` were understood."""
    out: Path

    @property
    def passed(self) -> bool:
        return self.sim.passed and self.loss.passed

    def to_dict(self) -> dict[str, Any]:
        parts = {"sim": self.sim.to_dict(), "loss": self.loss.to_dict(), "oscillators": self.oscillators}
        return {"passed": self.passed, **parts}

    def summary(self) -> str:
        sources = [f"Oscillator {side}: {line}" for side, line in self.oscillators.items()]
        verdicts = [self.sim.summary(), *outcome(self.loss)]
        if not self.loss.passed:  # The first line never says PASS of a job that failed.
            verdicts = [*verdicts[1:], verdicts[0]]
        return "\n".join([*verdicts, describe(self.loss), *sources])


def run(
    config: Config, out: Path | str, simulator: str = "verilator", progress: Progress = silent, *, force: bool = False
) -> RunResult:
    """Writes report.html, result.json, loss.png, config.toml and the kit in vectors/ to the folder `out`."""
    arguments.check_job(config, progress)
    out = arguments.path_of("out", out)
    check_symbols(config)
    planned = [*_FILES, *(f"vectors/{name}" for name in kit_names(config))]
    tools.require(str(simulator))
    with output_folder(out, "run", planned, force) as folder:
        coverage = fill_kit(config, folder / "vectors", progress=progress).coverage
        with beside(simulate, config, simulator, vectors=folder / "vectors", progress=progress) as simulation:
            loss = measure_loss(config, progress, source=[str(out / "config.toml")])
            loss_figure(loss).savefig(folder / "loss.png", dpi=120)
            analysis = analyse(config, loss, progress)
            result = RunResult(simulation.result(), loss, oscillator_view.describe(config), out)
        write_report(folder, analysis, result.sim.to_dict(), coverage)
        (folder / "result.json").write_text(json.dumps(result.to_dict(), indent=2) + "\n", encoding="utf-8")
        (folder / "config.toml").write_text(config_toml(config), encoding="utf-8")
    return result
