"""Writes the tiny models in models/, and references.npz: the vectors that sentence-transformers gives.

It needs `pip install sentence-transformers`, which the tests themselves do not.
"""

import tempfile
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent
SMALL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
TEXTS = [
    "The ferry leaves at seven.",
    "Die Fähre legt um sieben Uhr ab.",
    "Паром отходит в семь часов.",
    "渡轮七点出发。",
    "  Ja!  ",
    "تغادر العبارة في الساعة السابعة.",
    "Nobody had told the baker that the bridge was closed, and so he waited. " * 20,
]


def tiny_model(kind):
    """With random weights. The BERT has LaBSE's modules, and the XLM-R takes the mean."""
    import tokenizers
    import torch
    import transformers
    from sentence_transformers import SentenceTransformer
    from sentence_transformers.sentence_transformer import modules

    pieces = ["<s>", "<pad>", "</s>", "<unk>", *sorted(set("".join(TEXTS)) - {" "})]
    pieces += [f"##{piece}" for piece in pieces[4:]]
    numbers = {piece: number for number, piece in enumerate(pieces)}
    tokenizer = tokenizers.Tokenizer(tokenizers.models.WordPiece(numbers, unk_token="<unk>"))
    tokenizer.pre_tokenizer = tokenizers.pre_tokenizers.BertPreTokenizer()
    tokenizer.post_processor = tokenizers.processors.BertProcessing(("</s>", 2), ("<s>", 0))
    sizes = {"hidden_size": 16, "intermediate_size": 32, "num_hidden_layers": 2, "num_attention_heads": 2}
    config = transformers.AutoConfig.for_model(
        kind,
        vocab_size=len(pieces),
        max_position_embeddings=42,
        pad_token_id=1,
        initializer_range=0.3,
        **sizes,
    )
    torch.manual_seed(0)
    with tempfile.TemporaryDirectory() as folder:
        transformers.AutoModel.from_config(config).save_pretrained(folder)
        transformers.PreTrainedTokenizerFast(tokenizer_object=tokenizer, pad_token="<pad>").save_pretrained(
            folder
        )
        parts = [modules.Transformer(folder, max_seq_length=30)]
    if kind == "bert":
        parts += [modules.Pooling(16, "cls"), modules.Dense(16, 12), modules.Normalize()]
    else:
        parts += [modules.Pooling(16, "mean")]
    SentenceTransformer(modules=parts).save(str(HERE / "models" / kind), create_model_card=False)
    return str(HERE / "models" / kind)


if __name__ == "__main__":
    from sentence_transformers import SentenceTransformer

    models = {"small": SMALL, "bert": tiny_model("bert"), "xlm-roberta": tiny_model("xlm-roberta")}
    vectors = {
        name: SentenceTransformer(model).encode(TEXTS, normalize_embeddings=True)
        for name, model in models.items()
    }
    np.savez(HERE / "references.npz", **vectors)
