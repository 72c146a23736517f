"""The options that each Python function takes. `scripts/write_option_types.py` derives their types."""

from miner.aligning.options import AlignFiles, AlignSettings
from miner.formats.options import OutputOptions, PairReadOptions, ReadOptions, RowOptions
from miner.index.options import StoreOptions
from miner.pipeline.commands.options import RunOptions
from miner.settings import ScoringSettings, Settings

MINE = Settings, ReadOptions, StoreOptions, RunOptions, OutputOptions
ALIGN = AlignSettings, ReadOptions, AlignFiles, OutputOptions
SCORE = ScoringSettings, PairReadOptions, RowOptions, OutputOptions
