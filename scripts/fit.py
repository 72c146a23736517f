"""Rebuilds shipped weights from the parallel text in MINER_DATA. Fit context after the default scorer."""

import argparse
from importlib import import_module

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("weights", choices=("default_scorer", "context", "maxent"))
    import_module(f"fitting.{parser.parse_args().weights}").main()
