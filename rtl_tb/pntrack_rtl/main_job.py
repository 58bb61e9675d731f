"""The main job: vectors, simulation, loss and report from one configuration."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pntrack.config import Config
from pntrack.io.atomic import output_folder
from pntrack.io.configfile import config_toml
from pntrack.link import oscillator_view
from pntrack.measure.loss import Loss, measure_loss
from pntrack.measure.loss_view import describe, loss_figure
from pntrack.progress import Progress, silent
from pntrack.report.page import write_report
from pntrack_rtl import tools
from pntrack_rtl.kit.write import fill_kit, kit_names
from pntrack_rtl.simulation.sim import simulate
from pntrack_rtl.simulation.verdict import SimResult

_FILES = ("report.html", "result.json", "loss.png", "config.toml")


@dataclass(frozen=True)
class RunResult:
    sim: SimResult
    loss: Loss
    oscillators: dict[str, str]
    """How `tx` and `rx` were understood."""

    @property
    def passed(self) -> bool:
        return self.sim.passed

    def to_dict(self) -> dict[str, Any]:
        parts = {"sim": self.sim.to_dict(), "loss": self.loss.to_dict(), "oscillators": self.oscillators}
        return {"passed": self.passed, **parts}

    def summary(self) -> str:
        sources = [f"Oscillator {side}: {line}" for side, line in self.oscillators.items()]
        return "\n".join([self.sim.summary(), describe(self.loss), *sources])


def run(
    config: Config, out: Path | str, simulator: str = "verilator", progress: Progress = silent, *, force: bool = False
) -> RunResult:
    """Writes report.html, result.json, loss.png, config.toml and the kit in vectors/ to the folder `out`."""
    planned = [*_FILES, *(f"vectors/{name}" for name in kit_names(config))]
    tools.require(simulator)
    with output_folder(Path(out), "run", planned, force) as folder, ThreadPoolExecutor(1) as beside:
        fill_kit(config, folder / "vectors", progress=progress)
        simulation = beside.submit(simulate, config, simulator, vectors=folder / "vectors", progress=progress)
        loss = measure_loss(config, progress)
        loss_figure(loss).savefig(folder / "loss.png", dpi=120)
        result = RunResult(simulation.result(), loss, oscillator_view.describe(config))
        write_report(folder, config, result.sim.to_dict(), loss, progress)
        (folder / "result.json").write_text(json.dumps(result.to_dict(), indent=2) + "\n", encoding="utf-8")
        (folder / "config.toml").write_text(config_toml(config), encoding="utf-8")
    return result
