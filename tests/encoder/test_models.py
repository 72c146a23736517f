import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from miner.encoder.conversion import LARGEST_WEIGHT, quantised
from miner.encoder.models import Encoder
from miner.errors import MinerError
from miner.records import Sentence
from tests.encoder.make_references import SMALL, TEXTS

HERE = Path(__file__).parent
REFERENCES = np.load(HERE / "references.npz")


def vectors_of(name, texts=TEXTS, workers=1):
    return Encoder(str(name), workers).vectors([Sentence("", text) for text in texts]).astype(np.float32)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MINER_CACHE", str(tmp_path / "cache"))
    return Path(shutil.copytree(HERE / "models" / "bert", tmp_path / "model"))


def change(path, **values):
    path.write_text(json.dumps(json.loads(path.read_text()) | values))


def test_a_real_model_agrees_with_sentence_transformers(small_encoder):
    assert (vectors_of(small_encoder) * REFERENCES["small"]).sum(axis=1).min() > 0.997


@pytest.mark.parametrize("kind", ["bert", "xlm-roberta"])
@pytest.mark.usefixtures("folder")
def test_each_kind_agrees_with_sentence_transformers(kind):
    cosines = vectors_of(HERE / "models" / kind) @ REFERENCES[kind].T
    assert np.diag(cosines).min() > 0.999
    # Random weights give all texts much the same vector, so each must also be nearest to its own.
    assert cosines.argmax(axis=1).tolist() == list(range(len(TEXTS)))


def test_pooling_may_be_given_as_older_releases_wrote_it(folder):
    flags = {"pooling_mode_cls_token": True, "pooling_mode_mean_tokens": False}
    (folder / "1_Pooling" / "config.json").write_text(json.dumps(flags))
    assert (vectors_of(folder) * REFERENCES["bert"]).sum(axis=1).min() > 0.995


def test_a_vector_depends_neither_on_its_company_nor_on_the_workers(small_encoder):
    together = vectors_of(small_encoder, TEXTS * 3, workers=2)[: len(TEXTS)]
    assert np.array_equal(together, np.vstack([vectors_of(small_encoder, [text]) for text in TEXTS]))


def test_a_model_that_has_been_used_needs_neither_the_hub_nor_torch(small_encoder, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    monkeypatch.setenv("HF_HOME", str(tmp_path))
    code = (
        "import sys, miner.encoder.models as models;"
        f"print(models.Encoder({small_encoder!r}, 1).network.encode(['a']).shape, 'torch' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "(1, 384) False"


def test_without_a_connection_the_error_says_what_to_do(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    monkeypatch.setenv("HF_HOME", str(tmp_path / "hub"))
    examples = [HERE.parents[1] / "examples" / f"story.{language}.txt" for language in ("de", "en")]
    command = [sys.executable, "-m", "miner", "align", *examples, "--encoder", SMALL]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert done.stderr.endswith("download the model elsewhere and give its folder.\n")
    assert "Traceback" not in done.stderr


def test_a_model_that_is_saved_again_is_converted_again(folder):
    before = Encoder(str(folder), 1).digest
    change(folder / "sentence_bert_config.json", max_seq_length=5)
    assert Encoder(str(folder), 1).digest != before
    assert np.array_equal(*vectors_of(folder, ["The ferry", "The baker"]))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda model: (model / "modules.json").unlink(), "no sentence-transformers model"),
        (lambda model: (model / "modules.json").write_text("[{"), "modules.json is damaged"),
        (lambda model: (model / "tokenizer.json").write_text("[{"), "tokenizer.json is damaged"),
        (lambda model: change(model / "config.json", model_type="mpnet"), "of the kind mpnet"),
        (
            lambda model: change(model / "config.json", num_hidden_layers=3),
            "damaged, or of an unknown layout",
        ),
        (lambda model: change(model / "1_Pooling/config.json", pooling_mode="max"), "pools by max"),
        (lambda model: (model / "model.safetensors").write_bytes(b"cut short"), "damaged"),
        # That file would have to be unpickled.
        (
            lambda model: (model / "model.safetensors").rename(model / "pytorch_model.bin"),
            "no model.safetensors",
        ),
    ],
)
def test_an_unfit_model_is_refused_by_name(folder, damage, message):
    damage(folder)
    with pytest.raises(MinerError, match=message):
        vectors_of(folder)
    assert list(folder.parent.glob("cache/*/*")) == []


def test_a_path_that_leads_nowhere_is_not_asked_of_the_hub(folder):
    with pytest.raises(MinerError, match="no such folder"):
        vectors_of(folder / "missing")


def test_the_extra_is_named_if_it_is_missing(folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "ctranslate2", None)
    with pytest.raises(MinerError, match=r"pip install '\.\[encoder\]'"):
        vectors_of(folder)


def test_quantised_weights_are_within_half_a_step():
    weights = np.vstack([np.random.default_rng(0).normal(size=(5, 9)), np.zeros(9)]).astype(np.float32)
    rounded, scales = quantised(weights)
    assert np.abs(rounded - weights * scales[:, None]).max() <= 0.5
    assert np.abs(rounded).max(axis=1).tolist() == [LARGEST_WEIGHT] * 5 + [0]
