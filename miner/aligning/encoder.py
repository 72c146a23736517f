"""What an encoder's cosines say about the doubtful beads."""

import numpy as np

from miner.arrays import Floats, Groups, log_odds_of
from miner.encoder.embeddings import Embeddings


def encoder_evidence(embeddings: Embeddings, beads: Groups, probabilities: Floats) -> Floats:
    """A log ratio for each bead; 0 where a sentence is not embedded."""
    fit = embeddings.consult(beads, probabilities, 1)
    return np.nan_to_num(fit.log_ratios(embeddings.cosines(beads), log_odds_of(probabilities)))
