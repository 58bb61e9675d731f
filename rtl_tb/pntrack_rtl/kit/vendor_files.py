"""A kit's way into Vivado and Quartus: a Verilog top, a script for each, and a clock constraint."""

from pathlib import Path

from pntrack.hardware.core import Core
from pntrack.hardware.ports import Port, core_ports
from pntrack.hardware.sv_package import MEMORY_PARAMETERS, NOTICE, PACKAGE_FILE, memory_shapes
from pntrack_rtl.kit.core_files import core_sources, source_text

_TEMPLATES = Path(__file__).parent / "vendor"
_BUSES = {"s_axis": "axis", "m_axis": "axis", "s_axil": "aximm"}
"""Vivado's name for the kind of each bus."""
_IGNORED = {"s_axil_awaddr": Port("s_axil_awprot", True, 3), "s_axil_araddr": Port("s_axil_arprot", True, 3)}
"""The inputs that AXI4-Lite has and the core does not, by the port that each follows."""


def vendor_files(core: Core) -> dict[str, str]:
    """By name, with the prefix still to be applied."""
    from jinja2 import StrictUndefined, Template

    ports = [port for port in core_ports(core) if port.name not in ("clk_i", "rst_i")]
    values = {
        "notice": NOTICE,
        "parameters": MEMORY_PARAMETERS,
        "core_ports": ports,
        "ports": [each for port in ports for each in (port, _IGNORED.get(port.name)) if each],
        "buses": _BUSES,
        "sources": [PACKAGE_FILE, *core_sources()],
        "memories": memory_shapes(core.plan),
    }
    files = {
        f"vendor/{source.stem}": Template(
            source_text(source), undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True
        ).render(values)
        for source in sorted(_TEMPLATES.glob("*.j2"))
    }
    return files | {"vendor/pnt_clock.xdc": files["vendor/pnt_clock.sdc"]}
