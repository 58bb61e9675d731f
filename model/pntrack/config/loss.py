"""The [loss] section."""

from pydantic import Field

from pntrack.config.section import Section


class Loss(Section):
    target_ber: float = Field(1e-3, gt=0, lt=0.2, description="The uncoded BER at which the SNR penalty is taken.")
