"""The [link] and [pilots] sections."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from pntrack.config.section import Section
from pntrack.nr import ptrs, qam

Modulation = Literal["qpsk", "16qam", "64qam", "256qam"]


def usual_fft_size(dft_size: int) -> int:
    return min(16384, max(2048, 1 << (dft_size - 1).bit_length()))


class Link(Section):
    waveform: Literal["dft-s-ofdm", "ofdm", "single-carrier"] = Field("dft-s-ofdm", description="The waveform.")
    carrier_ghz: float = Field(140, ge=0.001, le=10_000, description="Carrier; it scales the phase noise.")
    sample_rate_mhz: float = Field(1966.08, ge=0.1, le=1e6, description="Sample rate after the IFFT.")
    fft_size: int = Field(2048, ge=4, le=16384, description="IFFT size, the paper's N_p.")
    dft_size: int = Field(1024, ge=4, le=8192, description="Samples per symbol, the paper's N_a.")
    cp_length: int = Field(144, ge=0, le=16384, description="Cyclic prefix, in IFFT samples.")
    window_advance: int = Field(
        0, ge=0, le=16384, description="IFFT samples by which the receiver's window starts early, inside the prefix."
    )
    modulation: Modulation = Field("16qam", description="The data's modulation.")
    snr_db: float = Field(20, ge=-30, le=200, description="Data power over noise power per sample after the IDFT.")
    snr_step_db: float = Field(
        0, ge=0, le=10, description="With grants: a grant's SNR is so much lower for each modulation below this one."
    )
    level_range_db: float = Field(
        0, ge=0, le=40, description="Each slot or grant arrives up to so much above or below the nominal level."
    )

    @model_validator(mode="before")
    @classmethod
    def _fft_holds_the_dft(cls, data: Any) -> Any:
        """A DFT too large for the default IFFT gets the next power of two, at the same sample rate."""
        if isinstance(data, dict) and "fft_size" not in data and isinstance(size := data.get("dft_size"), int):
            return {**data, "fft_size": usual_fft_size(size)}
        return data

    @model_validator(mode="after")
    def _sizes_fit(self) -> Self:
        for key in ("dft_size", "cp_length"):
            if (size := getattr(self, key)) > self.fft_size:
                raise ValueError(f"link.{key} = {size} exceeds link.fft_size = {self.fft_size}; raise link.fft_size")
        if self.window_advance and self.waveform == "single-carrier":
            raise ValueError("link.window_advance needs a prefix, and link.waveform = single-carrier has none; set 0")
        if self.window_advance > min(self.cp_length, self.fft_size // 2):
            raise ValueError(
                f"link.window_advance = {self.window_advance} takes in the symbol before, or over half of this one; "
                f"give at most {min(self.cp_length, self.fft_size // 2)}, or raise link.cp_length"
            )
        return self

    @field_validator("window_advance", mode="before")
    @classmethod
    def _whole_samples(cls, value: Any) -> Any:
        if isinstance(value, float) and 0 < value < 1:
            raise ValueError("it counts IFFT samples, not a share of the prefix; multiply it by link.cp_length")
        return value

    def last_sample(self, dft_size: int) -> int:
        """The one whose phase is the symbol's last. The pulse of the very last reaches across the jump at the wrap."""
        return self.wrap(dft_size) - 2

    def wrap(self, dft_size: int) -> int:
        """The sample that arrives first. It and all behind it come from the prefix; with none, it is `dft_size`."""
        return dft_size - dft_size * self.window_advance // self.fft_size

    @property
    def qm(self) -> int:
        """Bits per data sample."""
        return qam.BITS_PER_SAMPLE[self.modulation]

    def snr_offset_db(self, qm: int) -> float:
        """The SNR of a grant with so many bits per sample, over `snr_db`."""
        return self.snr_step_db * (qm - self.qm) / 2


class Pilots(Section):
    groups: int | None = Field(None, description="NR pilot groups per symbol; 8 unless `spacing` is given.")
    per_group: int | None = Field(None, description="Pilots per group; 4 unless `spacing` is given.")
    spacing: int | None = Field(None, ge=2, le=8192, description="The paper's L: pilots at 0, L, 2L, ...")
    boost: bool = Field(False, description="Send the pilots at the standard's amplitude beta'.")
    n_id: int = Field(0, ge=0, le=ptrs.MAX_N_ID, description="nPUSCH-Identity; it seeds the pilot sequence.")
    rnti: int = Field(0, ge=0, le=65535, description="RNTI; it picks the cover of a pilot group.")

    @model_validator(mode="before")
    @classmethod
    def _default_groups(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("spacing") is None:
            return {"groups": 8, "per_group": 4} | {key: value for key, value in data.items() if value is not None}
        return data

    @model_validator(mode="after")
    def _one_pattern(self) -> Self:
        pair = (self.groups, self.per_group)
        if self.spacing is not None and pair != (None, None):
            raise ValueError("pilots.spacing excludes pilots.groups and pilots.per_group; keep one kind")
        if self.spacing is None and pair not in ptrs.GROUP_PATTERNS:
            known = ", ".join(map(str, ptrs.GROUP_PATTERNS))
            raise ValueError(f"(pilots.groups, pilots.per_group) = {pair} is no NR pattern; choose from {known}")
        return self

    def pattern(self, dft_size: int) -> ptrs.PilotPattern:
        if self.groups and self.per_group:
            indices = ptrs.group_positions(dft_size, self.groups, self.per_group)
        else:
            indices = tuple(range(0, dft_size, self.spacing or dft_size))
        return ptrs.PilotPattern(dft_size, indices, self.per_group or 1, self.n_id, self.rnti)
