"""The `miner` process: its signals, streams and exit status."""

import gc
import io
import os
import signal
import sys

from miner import progress
from miner.errors import MinerError


def main() -> None:
    progress.show()
    # A run makes millions of small objects and hardly any cycles, so frequent collection only costs time.
    gc.set_threshold(200_000)
    # Our own threads use every core. BLAS threads would only compete, and sum in another order.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    # A polite kill unwinds like Ctrl-C, so that temporary files and indexes are removed.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        # Imported here, so that an early Ctrl-C is quiet too.
        from miner.cli.app import app

        app()
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except MinerError as error:
        sys.exit(f"miner: {error}")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        sys.exit(f"miner: {place}{error.strerror or error}. Check the path, its permissions and free space.")
    except Exception as error:
        from miner.scoring.registry import plugin_fault

        if not (fault := plugin_fault(error)):
            raise
        sys.exit(f"{fault}miner: the code of --scorer failed, as shown above.")
    finally:
        # The last collection would walk every object, only for the process to end.
        gc.freeze()


if __name__ == "__main__":
    main()
