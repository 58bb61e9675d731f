"""The ways to get Z that `tracker.filter` names. Each gives covariances, from which any form of Z follows."""

from pntrack.config import Config
from pntrack.estimators.covariance import Covariances, closed_form


def bank_covariances(config: Config) -> list[Covariances]:
    """The covariances that each of the configuration's filters is designed for."""
    return [closed_form(config)]
