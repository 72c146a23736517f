"""What `miner train --scorer phrases` fits: PESA's λ and the classifier's weights."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from miner.arrays import Floats
from miner.phrases.classifier import FEATURES
from miner.scoring.model_file import damaged_model, read_model


class PhraseModel(NamedTuple):
    """The classifier only ranks one phrase's candidates, so it needs no intercept."""

    target_weight: float
    classifier: Floats

    def as_weights(self) -> dict[str, Any]:
        weights = dict(zip(FEATURES, self.classifier.round(4).tolist(), strict=True))
        return {"lambda": self.target_weight, "classifier": weights}

    @classmethod
    def of_weights(cls, weights: dict[str, Any]) -> "PhraseModel":
        return cls(
            float(weights["lambda"]), np.array([float(weights["classifier"][name]) for name in FEATURES])
        )


# λ is from `scripts/benchmark.py phrases.fit`. The classifier was trained on a German-English seed.
DEFAULT_MODEL = PhraseModel.of_weights(
    {
        "lambda": 0.2,
        "classifier": {
            "source_log_probability": 0.365,
            "source_covered": 0.3443,
            "source_uncovered": -0.3443,
            "source_longest_covered": -1.4588,
            "target_log_probability": 0.732,
            "target_covered": 0.4864,
            "target_uncovered": -0.4864,
            "target_longest_covered": -2.1503,
            "source_length_ratio": -4.1815,
            "target_length_ratio": -4.005,
            "length_difference": 0.0469,
        },
    }
)


def load_model(path: Path | None) -> PhraseModel:
    if path is None:
        return DEFAULT_MODEL
    weights = read_model(path, "phrases")
    try:
        model = PhraseModel.of_weights(weights)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise damaged_model(path) from None
    if not (0 <= model.target_weight <= 1 and np.isfinite(model.classifier).all()):
        raise damaged_model(path)
    return model
