"""The settings of a mining run."""

import json
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from miner.encoder_options import EncoderOptions
from miner.options import Flag, Options

SCORERS = {
    "default": "miner.scoring.default.scorer:DefaultScorer",
    "stacc": "miner.scoring.stacc:Stacc",
    "stacc-w": "miner.scoring.stacc:WeightedStacc",
    "stacc-wp": "miner.scoring.stacc:PenalisedStacc",
    "pexacc": "miner.scoring.pexacc.scorer:Pexacc",
    "maxent": "miner.scoring.maxent.scorer:Maxent",
}
# They may hold a key, so their values are never shown or stored.
PLUGIN_OPTIONS = ("scorer_option", "stage_option")


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | Path) else value


def _as_assignments(given: Any) -> Any:
    """From Python or TOML, a table does as well."""
    if isinstance(given, Mapping):
        return [
            f"{name}={value if isinstance(value, str | PurePath) else _as_json(value)}"
            for name, value in given.items()
        ]
    if not all("=" in str(each) for each in _as_list(given)):
        raise ValueError("write it as NAME=VALUE")
    return _as_list(given)


def _as_json(value: object) -> str:
    try:
        return json.dumps(value)
    except TypeError:
        raise ValueError(f"give text, numbers, paths or lists, not a {type(value).__name__}") from None


Paths = Annotated[tuple[Path, ...], BeforeValidator(_as_list)]

LANGUAGES = "Languages and lexicon"
SCORING = "Scoring"
SEARCH = "Search"
SELECTION = "Selection"
METHODS = "STACC, PEXACC and maxent"


class Resources(Options):
    """The two languages and what is known about translating between them."""

    src_lang: Annotated[
        str | None, Flag(LANGUAGES, "Source language; else from records, file name or text.", "CODE")
    ] = None
    tgt_lang: Annotated[str | None, Flag(LANGUAGES, "Target language, found likewise.", "CODE")] = None
    seed: Annotated[
        Paths, Flag(LANGUAGES, "Parallel text to learn a lexicon from: TSV, CSV or TMX. Repeatable.", "FILE")
    ] = ()
    lexicon: Annotated[Paths, Flag(LANGUAGES, "A lexicon or dictionary. Repeatable.", "FILE")] = ()
    workers: Annotated[
        int | None, Field(ge=1), Flag("Run", "Threads; all cores if not set. Never changes the result.", "N")
    ] = None


class Knowledge(EncoderOptions, Resources):
    """All that `mine`, `align` and `score` can be given about their languages."""

    @property
    def has_nothing_given(self) -> bool:
        return not (self.seed or self.lexicon or self.encoder)


class StaccOptions(Options):
    k_best: Annotated[int, Field(ge=1), Flag(METHODS, "STACC: translations kept for a word.", "N")] = 4
    min_prefix: Annotated[int, Field(ge=1), Flag(METHODS, "STACC: shortest common prefix.", "N")] = 4


class WeightedStaccOptions(StaccOptions):
    alpha: Annotated[float, Field(ge=0), Flag(METHODS, "STACC: smoothness of word weights.", "X")] = 250.0


class ScoringSettings(WeightedStaccOptions, Knowledge):
    """How pairs are scored, and which scores are good enough."""

    scorer: Annotated[
        str, Flag(SCORING, f"One of {', '.join(SCORERS)}, a plugin, or module:Class.", "NAME")
    ] = "default"
    scorer_option: Annotated[
        tuple[str, ...],
        BeforeValidator(_as_assignments),
        Flag(SCORING, "An option of a plugin's scorer. Repeatable.", "NAME=VALUE"),
    ] = ()
    stage: Annotated[
        str | None, Flag(SCORING, "A plugin or module:Class whose evidence is added to the scorer's.", "NAME")
    ] = None
    stage_option: Annotated[
        tuple[str, ...],
        BeforeValidator(_as_assignments),
        Flag(SCORING, "An option of that stage. Repeatable.", "NAME=VALUE"),
    ] = ()
    model: Annotated[Path | None, Flag(SCORING, "Weights written by `miner train`.", "FILE")] = None
    rounds: Annotated[
        int | None,
        Field(ge=0),
        Flag(SCORING, "Most rounds of learning from confident pairs; 0 turns feedback off.", "N"),
    ] = None
    keep_junk: Annotated[
        bool, Flag(SCORING, "Keep copies, boilerplate, wrong-language lines and lines without real words.")
    ] = False
    threshold: Annotated[float | None, Flag(SELECTION, "Lowest score kept; else the scorer's own.", "X")] = (
        None
    )
    precision: Annotated[
        float | None,
        Field(gt=0, lt=1),
        Flag(SELECTION, "Cut where this precision, such as 0.95, is expected.", "X"),
    ] = None

    @model_validator(mode="after")
    def _check_cut(self) -> Self:
        if self.threshold is not None and self.precision is not None:
            raise ValueError("give --threshold or --precision, not both")
        if self.stage and self.scorer != "default":
            raise ValueError("--stage adds to the default scorer; leave out --scorer")
        if self.encoder and self.scorer != "default":
            raise ValueError("--encoder adds to the default scorer; leave out --scorer")
        if self.stage_option and not self.stage:
            raise ValueError("--stage-option needs --stage")
        return self

    def of_stage(self) -> Self:
        """As the scorer of --stage sees them."""
        return self.model_copy(
            update={"scorer": self.stage, "scorer_option": self.stage_option, "model": None}
        )


class Settings(ScoringSettings):
    """Everything that decides which pairs come out."""

    search: Annotated[
        Literal["sentences", "documents", "exhaustive"], Flag(SEARCH, "How candidates are found.")
    ] = "sentences"
    window: Annotated[
        int | None,
        Field(ge=0, le=100_000),
        Flag(
            SEARCH, "Pair only text dated at most this many days apart. Undated text always passes.", "DAYS"
        ),
    ] = None
    hits: Annotated[
        int | None, Field(ge=1, le=5000), Flag(SEARCH, "Candidates a sentence; else the scorer's own.", "N")
    ] = None
    budget: Annotated[
        int | None, Field(ge=1), Flag(SEARCH, "Postings that one query may read; else by corpus size.", "N")
    ] = None
    document_hits: Annotated[
        int, Field(ge=1, le=5000), Flag(SEARCH, "Documents kept for each by --search documents.", "N")
    ] = 20
    document_pairs: Annotated[
        Path | None, Flag(SEARCH, "Search within these pairs of document ids only.", "FILE")
    ] = None
    beam: Annotated[
        int | None, Field(ge=0), Flag(SEARCH, "Hypotheses that --search exhaustive keeps; 0 keeps all.", "N")
    ] = None

    no_context: Annotated[
        bool, Flag(SEARCH, "Score each pair alone, without its documents and neighbours, and join nothing.")
    ] = False

    max_join: Annotated[
        int | None,
        Field(ge=1, le=8),
        Flag(
            SELECTION, "Most sentences joined on a side: 2, on web pages 3, in Thai, Lao or Tibetan 4.", "N"
        ),
    ] = None
    select: Annotated[
        Literal["hungarian", "greedy", "none"], Flag(SELECTION, "How each sentence gets one partner.")
    ] = "hungarian"
    n_best: Annotated[
        int | None, Field(ge=1), Flag(SELECTION, "Write each source's N best partners instead of one.", "N")
    ] = None

    unit: Annotated[Literal["sentence", "document", "phrase"], Flag(SELECTION, "What is paired.")] = (
        "sentence"
    )
    src_markers: Annotated[Path | None, Flag(METHODS, "Source words that open a phrase.", "FILE")] = None
    tgt_markers: Annotated[Path | None, Flag(METHODS, "Target words that open a phrase.", "FILE")] = None

    @property
    def wants_runners_up(self) -> bool:
        return bool(self.n_best) or self.select == "none"

    @property
    def uses_context(self) -> bool:
        return self.scorer == "default" and self.unit != "phrase" and not self.no_context

    def files(self) -> list[Path]:
        """Every file that these settings read."""
        others = self.model, self.document_pairs, self.src_markers, self.tgt_markers
        return [*self.seed, *self.lexicon, *filter(None, others)]

    @model_validator(mode="after")
    def _check_combination(self) -> Self:
        if self.document_pairs and self.search != "documents":
            raise ValueError("--document-pairs needs --search documents")
        if self.unit == "document" and not self.uses_context:
            raise ValueError("--unit document needs the default scorer, without --no-context")
        if (self.max_join or 1) > 1 and (self.wants_runners_up or not self.uses_context):
            raise ValueError(
                "--max-join needs the default scorer, without --no-context, --n-best, --select none "
                "or --unit phrase"
            )
        if self.model and self.scorer.startswith("stacc"):
            raise ValueError(f"{self.scorer} has no weights; leave out --model")
        return self
