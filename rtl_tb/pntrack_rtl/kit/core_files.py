"""Our core, as a kit holds it."""

from pathlib import Path

from pntrack_rtl import tools


def source_text(source: Path) -> str:
    """With LF line ends, whatever the checkout has."""
    return source.read_text(encoding="utf-8")


def core_sources() -> list[str]:
    """In the order of compilation, behind the package."""
    return [f"hdl/{source.name}" for source in tools.hdl_sources()]


def core_files() -> dict[str, str]:
    return dict(zip(core_sources(), map(source_text, tools.hdl_sources()), strict=True))
