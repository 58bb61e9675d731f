"""The three waveforms: how a symbol's samples are spread over time, and what a turning phase does to them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from pntrack.config import Config

Real = NDArray[np.float64]
Samples = NDArray[np.complex128]
"""Shape (symbols, dft_size), at unit nominal data power."""


def rotor(phase: NDArray[np.float64]) -> NDArray[np.complex64]:
    """exp(j phase), good to 2e-7: in single precision sine and cosine are vector instructions."""
    turns = phase * (0.5 / np.pi)
    turns -= np.rint(turns)
    angle = np.multiply(turns, 2 * np.pi, out=turns).astype(np.float32)
    result = np.empty(phase.shape, dtype=np.complex64)
    result.real, result.imag = np.cos(angle), np.sin(angle)
    return result


@dataclass(frozen=True)
class Waveform:
    """A symbol of `size` samples lasts `span` ticks of `rate_hz`, behind a prefix of `prefix` ticks.

    The receiver's window starts `advance` ticks early, so it takes the symbol's last ticks first, from the prefix.
    """

    kind: str
    size: int
    span: int
    prefix: int
    rate_hz: float
    advance: int = 0

    @classmethod
    def of(cls, config: Config) -> "Waveform":
        link = config.link
        rate_hz = link.sample_rate_mhz * 1e6
        if link.waveform == "single-carrier":
            # The same samples at the same rate, sent one by one, with no transform and no prefix.
            return cls(link.waveform, link.dft_size, link.dft_size, 0, rate_hz * link.dft_size / link.fft_size)
        return cls(link.waveform, link.dft_size, link.fft_size, link.cp_length, rate_hz, link.window_advance)

    def window(self, record: Real) -> Real:
        """Whole symbols with their prefixes, (symbols, prefix + span), to the ticks that the receiver takes."""
        return self.in_symbol_order(record[:, self.prefix - self.advance :][:, : self.span])

    def in_symbol_order(self, ticks: Real) -> Real:
        """The window's ticks, from the order of time to that of the symbol, where the equaliser puts them back."""
        return np.roll(ticks, -self.advance, axis=-1) if self.advance else ticks

    def peaks(self, positions: NDArray[np.intp]) -> Real:
        """When these samples arrive, in ticks from the window's start."""
        return (positions * (self.span / self.size) + self.advance) % self.span

    def transmit(self, sent: Samples, rotors: NDArray[Any]) -> Samples:
        """What the receiver's last transform returns, given exp(j phi) of shape (symbols, span).

        The channel is flat and the receiver drops the prefix, so the prefix only lets the phase run on.
        """
        if self.kind == "single-carrier":
            return sent * rotors
        spread = self.kind == "dft-s-ofdm"
        signal = fft.ifft(fft.fft(sent) if spread else sent, self.span)
        signal *= rotors
        subcarriers = fft.fft(signal, overwrite_x=True)[:, : self.size]
        return fft.ifft(subcarriers) if spread else np.ascontiguousarray(subcarriers)

    def rotation(self, rotors: NDArray[Any]) -> Samples:
        """The paper's alpha_k = sum_p |g_k(p)|^2 exp(j phi(p)), where g_k is the pulse of sample k."""
        rotors = rotors.astype(np.complex128)
        if self.kind == "single-carrier":
            return rotors
        if self.kind == "ofdm":
            return np.repeat(rotors.mean(axis=1, keepdims=True), self.size, axis=1)
        # |g_k|^2 is a Fejer kernel, whose transform is a triangle over the differences of two subcarriers.
        lines, lag = fft.fft(rotors, norm="forward", overwrite_x=True), np.arange(self.size)
        return fft.ifft(lines[:, : self.size] * (self.size - lag) + lines[:, self.span - self.size :] * lag)

    def dirichlet(self, ticks: NDArray[Any]) -> NDArray[np.float64]:
        """The pulse of DFT-s-OFDM at |ticks| < span from its peak, with unit energy and without its linear phase."""
        return np.sqrt(self.size / self.span) * np.sinc(ticks * (self.size / self.span)) / np.sinc(ticks / self.span)
