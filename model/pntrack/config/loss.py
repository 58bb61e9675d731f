"""The [loss] section."""

from pydantic import Field

from pntrack.config.section import Section

USUAL_TBLER = 0.1


class Loss(Section):
    target_ber: float = Field(1e-3, gt=0, lt=0.2, description="The uncoded BER at which the SNR penalty is taken.")
    target_tbler: float | None = Field(
        None, gt=0, le=0.9, description="The penalty is also taken at this TBLER. With soft bits, 0.1 if not given."
    )
    symbols: int | None = Field(
        None, ge=1, le=10_000_000, description="Symbols at each SNR. If not given: 4,480, or more for a low target."
    )
    budget_db: float | None = Field(
        None, ge=0, description="Over this loss `run` and `loss` exit with 1. If not given, they warn above 0.1 dB."
    )
