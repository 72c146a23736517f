"""The options, for type checkers. Written by scripts/write_option_types.py; do not edit."""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypedDict

if TYPE_CHECKING:
    from pydantic import SecretStr

    from miner.scoring.base import Scorer

File = str | PathLike[str]
Text = File | Iterable[Any]


class _SharedOptions(TypedDict, total=False):
    src_lang: str | None
    """Source language; else from records, file name or text."""
    tgt_lang: str | None
    """Target language, found likewise."""
    seed: Text | None
    """Parallel text to learn a lexicon from: TSV, CSV or TMX. Repeatable."""
    lexicon: Text | None
    """A lexicon or dictionary. Repeatable."""
    workers: int | None
    """Threads; all cores if not set. Never changes the result."""
    precision: float | None
    """Cut where this precision, such as 0.95, is expected."""
    input_format: (
        Literal[
            "text",
            "bucc",
            "tsv",
            "csv",
            "json",
            "jsonl",
            "sgml",
            "warc",
            "html",
            "srt",
            "vtt",
            "ass",
            "wikipedia",
            "parquet",
            "xlsx",
            "pdf",
            "pdftotext",
            "docx",
            "epub",
            "markdown",
        ]
        | None
    )
    """Format of the corpora; else detected."""
    encoding: str | None
    """Encoding of the files that are not Unicode; else detected."""
    split: Literal["auto", "always", "never"] | None
    """Whether records are split into sentences."""
    text_field: str | None
    """Field or column that holds the text."""
    id_field: str | None
    """Field or column that holds the id."""
    date_field: str | None
    """Field or column that holds the date."""
    url_field: str | None
    """Field or column that holds the URL."""
    date_order: Literal["dmy", "mdy", "ymd"] | None
    """For files whose dates could be read two ways."""
    skip_bad: bool | None
    """Count broken records and go on, instead of stopping."""
    skip_machine_translated: bool | None
    """Leave out the web pages that declare machine translation."""
    output: File | None
    """File to write; standard output if not set."""
    format: Literal["tsv", "jsonl", "bucc", "moses", "tmx", "csv", "parquet", "xlsx"] | None
    """Output format; else by extension, or tsv."""
    exclude: File | Sequence[File] | None
    """A test set: leave out pairs with its sentences or near-copies. Repeatable."""


class MineOptions(_SharedOptions, total=False):
    k_best: int | None
    """STACC: translations kept for a word."""
    min_prefix: int | None
    """STACC: shortest common prefix."""
    alpha: float | None
    """STACC: smoothness of word weights."""
    scorer: "str | type[Scorer] | None"
    """One of default, stacc, stacc-w, stacc-wp, pexacc, maxent, a plugin, or module:Class."""
    scorer_option: Mapping[str, Any] | Sequence[str] | None
    """An option of a plugin's scorer. Repeatable."""
    stage: "str | type[Scorer] | None"
    """A plugin or module:Class whose evidence is added to the scorer's."""
    stage_option: Mapping[str, Any] | Sequence[str] | None
    """An option of that stage. Repeatable."""
    model: File | None
    """Weights written by `miner train`."""
    rounds: int | None
    """Most rounds of learning from confident pairs; 0 turns feedback off."""
    keep_junk: bool | None
    """Keep copies, boilerplate, wrong-language lines and lines without real words."""
    threshold: float | None
    """Lowest score kept; else the scorer's own."""
    search: Literal["sentences", "documents", "exhaustive"] | None
    """How candidates are found."""
    window: int | None
    """Pair only text dated at most this many days apart. Undated text always passes."""
    hits: int | None
    """Candidates a sentence; else the scorer's own."""
    budget: int | None
    """Postings that one query may read; else by corpus size."""
    document_hits: int | None
    """Documents kept for each by --search documents."""
    document_pairs: File | None
    """Search within these pairs of document ids only."""
    beam: int | None
    """Hypotheses that --search exhaustive keeps; 0 keeps all."""
    no_context: bool | None
    """Score each pair alone, without its documents and neighbours, and join nothing."""
    max_join: int | None
    """Most sentences joined on a side: 2, on web pages 3, in Thai, Lao or Tibetan 4."""
    select: Literal["hungarian", "greedy", "none"] | None
    """How each sentence gets one partner."""
    n_best: int | None
    """Write each source's N best partners instead of one."""
    unit: Literal["sentence", "document", "phrase"] | None
    """What is paired."""
    src_markers: File | None
    """Source words that open a phrase."""
    tgt_markers: File | None
    """Target words that open a phrase."""
    store: File | None
    """Folder of the embedded store."""
    es: "str | Sequence[str | SecretStr] | None"
    """Use Elasticsearch or OpenSearch at this address. Repeat for several nodes."""
    es_api_key: "str | SecretStr | None"
    """API key, in its encoded form."""
    es_user: str | None
    """User for basic auth."""
    es_password: "str | SecretStr | None"
    """That user's password."""
    es_ca: File | None
    """Certificate of the authority to trust."""
    es_prefix: str | None
    """What the names of miner's indices start with."""
    shards: int | None
    """Shards of a new collection."""
    replicas: int | None
    """Replicas of a new index; else one if there is a second node."""
    gold: File | None
    """Known pairs: report recall and F1 against them."""
    report: File | None
    """Write a page that shows the run."""
    save_lexicon: File | None
    """Write the lexicon, with what was learnt."""
    write_document_pairs: File | None
    """Write the document pairs of --search documents."""
    urls: bool | None
    """Add the columns source_url and target_url to a table."""
    new: bool | None
    """Write only the pairs that no earlier run wrote."""
    since: int | str | datetime.date | None
    """Write what was added and withdrawn after this update, date or time."""
    refresh: bool | None
    """Mine everything again, with what has been learnt."""
    part: str | None
    """Mine one share of the slices. A run without --part then selects."""
    dask: Any | None
    """Have the workers of this Dask scheduler mine the slices."""
    server_search: bool | None
    """Send every query to the server, instead of searching in memory."""
    trace: bool | None
    """Also store each sentence's query and hits."""


class AlignOptions(_SharedOptions, total=False):
    max_join: int | None
    """Most sentences joined on one side; 1 gives only 1-1."""
    rounds: int | None
    """Most rounds of learning from sure links; 0 turns feedback off."""
    threshold: float | None
    """Lowest probability kept; else 0.5."""
    clean: bool | None
    """Keep only links fit for training: no copies, repeats, code, junk or near misses."""
    gold: File | None
    """Known links: report F1 against them."""
    unlinked: bool | None
    """Write the sentences without a link too, in their place, beside a blank."""
    report: File | None
    """Write the two texts side by side."""
    save_lexicon: File | None
    """Write the lexicon, with what was learnt."""


class ScoreOptions(_SharedOptions, total=False):
    k_best: int | None
    """STACC: translations kept for a word."""
    min_prefix: int | None
    """STACC: shortest common prefix."""
    alpha: float | None
    """STACC: smoothness of word weights."""
    scorer: "str | type[Scorer] | None"
    """One of default, stacc, stacc-w, stacc-wp, pexacc, maxent, a plugin, or module:Class."""
    scorer_option: Mapping[str, Any] | Sequence[str] | None
    """An option of a plugin's scorer. Repeatable."""
    stage: "str | type[Scorer] | None"
    """A plugin or module:Class whose evidence is added to the scorer's."""
    stage_option: Mapping[str, Any] | Sequence[str] | None
    """An option of that stage. Repeatable."""
    model: File | None
    """Weights written by `miner train`."""
    rounds: int | None
    """Most rounds of learning from confident pairs; 0 turns feedback off."""
    keep_junk: bool | None
    """Keep copies, boilerplate, wrong-language lines and lines without real words."""
    threshold: float | None
    """Lowest score kept; else the scorer's own."""
    source_column: str | int | None
    """Column of the source text: its name, or a number from 1."""
    target_column: str | int | None
    """Column of the target text: its name, or a number from 1."""
    keep_columns: bool | None
    """Write the input's own rows, or a TMX file's own units, with the score added."""
    drop_repeats: bool | None
    """Keep only one of each pair that is repeated."""
    rejected: File | None
    """Write the pairs that are dropped, each with its reason."""
