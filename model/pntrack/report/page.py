"""The report of a run: one HTML file that needs no other file, no script and no network."""

import base64
import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from pntrack import __version__
from pntrack.config import Config
from pntrack.io.configfile import config_toml
from pntrack.link import oscillator_view
from pntrack.link.oscillators import Oscillators
from pntrack.measure import loss_view
from pntrack.measure.loss import Loss
from pntrack.progress import Progress, silent
from pntrack.report import figures
from pntrack.vectors.manifest import Coverage
from pntrack.widths.budget import error_budget
from pntrack.widths.probe import Probe
from pntrack.widths.ranges import tap_ranges
from pntrack.widths.tables import Table, budget_table, range_table

REPORT_FILE = "report.html"
_MOST_NAMED = 12


@dataclass(frozen=True)
class Analysis:
    """What the report says of the model. It takes a while, and needs no simulator."""

    config: Config
    loss: Loss
    symbols: int
    shown: str
    """The kind of grant that the plots show."""
    ranges: Table
    budget: Table
    images: dict[str, str]


def analyse(config: Config, loss: Loss, progress: Progress = silent) -> Analysis:
    progress("report", 0, 1)
    probe = Probe.of(config)
    budget = error_budget(probe)
    plots: dict[str, Callable[[], Figure]] = {
        "constellations": lambda: figures.constellations(probe),
        "phases": lambda: figures.phases(probe),
        "loss": lambda: loss_view.loss_figure(loss),
    }
    if budget:
        plots |= {"z": lambda: figures.filter_z(probe), "budget": lambda: figures.budget_bars(budget)}
    if config.measures_level:
        plots["levels"] = lambda: figures.levels(probe)
    if config.gives_soft_bits:
        plots["soft_bits"] = lambda: figures.soft_bits(probe)
    if Oscillators.of(config).sources:
        plots["spectrum"] = lambda: figures.spectrum(config)
    images = {}
    for done, (name, plot) in enumerate(plots.items(), start=1):
        images[name] = _data_uri(plot())
        progress("report", done, len(plots))
    return Analysis(
        config, loss, probe.symbols, probe.parts[0].name, range_table(tap_ranges(probe)), budget_table(budget), images
    )


def write_report(folder: Path, analysis: Analysis, sim: Mapping[str, Any], coverage: Coverage | None) -> Path:
    """Writes report.html into `folder`, which the caller publishes. `sim` is `SimResult.to_dict()`."""
    config, loss = analysis.config, analysis.loss
    environment = Environment(loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined)
    page = environment.get_template("report.html.j2").render(
        **vars(analysis),
        version=__version__,
        sim=sim,
        findings=[(split.status, loss_view.finding(split, loss.design_snr_db)) for split in loss.splits],
        loss_text=loss_view.describe(loss),
        oscillators=oscillator_view.describe(config),
        coverage=coverage and _coverage_table(coverage),
        toml=config_toml(config),
    )
    # A file name that is not valid Unicode may stand in the configuration or in a simulator's message.
    (folder / REPORT_FILE).write_text(page, encoding="utf-8", errors="backslashreplace")
    return folder / REPORT_FILE


def _coverage_table(coverage: Coverage) -> Table:
    rows = [
        (kind.block, kind.name, _first_few(kind.missed), kind.reason, str(kind.reached), str(kind.impossible))
        for kind in coverage.situations
    ]
    return [("Block", "Situations", "Not reached", "Why some are impossible", "Reached", "Impossible"), *rows]


def _first_few(names: list[str]) -> str:
    rest = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {rest} more" if rest > 0 else "")


def _data_uri(figure: Figure) -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=130, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
