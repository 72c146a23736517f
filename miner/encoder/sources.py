"""The files of a sentence-transformers model, from a folder or from the Hugging Face hub."""

import json
import logging
from abc import ABC, abstractmethod
from hashlib import blake2b
from pathlib import Path
from typing import Any

from miner import progress
from miner.errors import MinerError

_LARGE = 10_000_000


class ModelFiles(ABC):
    def __init__(self, name: str) -> None:
        self.name = name

    @property
    @abstractmethod
    def cache_name(self) -> str:
        """Of the folder for its converted copy."""

    @abstractmethod
    def find(self, file: str) -> Path | None: ...

    def path(self, file: str) -> Path:
        if path := self.find(file):
            return path
        remedy = "Load it in sentence-transformers and save it again, or give another model"
        raise self.error(f"the model has no {file}", remedy)

    def table(self, file: str, *, required: bool = True) -> Any:
        if not (path := self.path(file) if required else self.find(file)):
            return {}
        try:
            return json.loads(path.read_bytes())
        except ValueError:
            raise self.error(f"its {file} is damaged", "Fetch the model again") from None

    def error(self, cause: str, remedy: str) -> MinerError:
        return MinerError(f"--encoder {self.name}: {cause}. {remedy}.")


class Folder(ModelFiles):
    @property
    def cache_name(self) -> str:
        """It changes when the model is saved again."""
        folder = Path(self.name).resolve()
        files = sorted(path for path in folder.rglob("*") if path.suffix in (".json", ".safetensors"))
        stamps = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in files]
        return f"{folder.name}-{blake2b(repr(stamps).encode(), digest_size=8).hexdigest()}"

    def find(self, file: str) -> Path | None:
        path = Path(self.name, file)
        return path if path.is_file() else None


class Hub(ModelFiles):
    @property
    def cache_name(self) -> str:
        return self.name.replace("/", "--")

    def find(self, file: str) -> Path | None:
        from huggingface_hub import errors, utils

        # It would advise a login that public models do not need.
        logging.getLogger("huggingface_hub").setLevel(logging.ERROR)
        try:
            return self._download(file)
        except errors.HFValidationError:
            raise self.error(
                "there is no such folder", "Give labse, a folder, or a name on the hub such as owner/model"
            ) from None
        except errors.RemoteEntryNotFoundError:
            return None
        except errors.RepositoryNotFoundError:
            raise self.error(
                "there is no such folder, and no such public model on huggingface.co",
                "Check the name, or set HF_TOKEN for a private model",
            ) from None
        except (
            errors.LocalEntryNotFoundError,
            errors.HfHubHTTPError,
            errors.OfflineModeIsEnabled,
            utils.httpx.HTTPError,  # type: ignore[attr-defined]
        ):
            # Never the library's message, which may hold a proxy's password.
            raise self.error(
                f"there is no such folder, and {file} could not be fetched from huggingface.co",
                "Check the name and the connection, or download the model elsewhere and give its folder",
            ) from None

    def _download(self, file: str) -> Path:
        from huggingface_hub import get_hf_file_metadata, hf_hub_download, hf_hub_url, try_to_load_from_cache
        from tqdm import tqdm

        if isinstance(cached := try_to_load_from_cache(self.name, file), str):
            return Path(cached)
        is_weights = file.endswith(".safetensors")
        size = (get_hf_file_metadata(hf_hub_url(self.name, file)).size or 0) if is_weights else 0
        if size > _LARGE:
            progress.note(f"Downloading {self.name} from huggingface.co, once: {size / 1e6:,.0f} MB.")
        with progress.bar(f"Downloading {file}", size or None) as advance:

            class OurBar(tqdm):  # type: ignore[misc]
                def __init__(self, *args: Any, **options: Any) -> None:
                    super().__init__(disable=True)
                    advance(options.get("initial", 0))

                def update(self, n: float | None = 1) -> None:
                    advance(int(n or 0))

            return Path(hf_hub_download(self.name, file, tqdm_class=OurBar))


def files_of(name: str) -> ModelFiles:
    return Folder(name) if Path(name).is_dir() else Hub(name)
