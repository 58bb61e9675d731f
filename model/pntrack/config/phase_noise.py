"""The [phase_noise] section."""

from pydantic import Field

from pntrack.config.section import Section

MODELS = (
    "38.803-ue",
    "38.803-bs",
    "38.803-29.55ghz",
    "38.803-45ghz",
    "38.803-70ghz",
    "r1-163984-a",
    "r1-163984-b",
    "lmx2595",
    "off",
)


class PhaseNoise(Section):
    tx: str = Field("38.803-ue", description="The transmitter's oscillator: a model's name, a table file, or `off`.")
    rx: str = Field("38.803-bs", description="The receiver's oscillator, likewise.")
