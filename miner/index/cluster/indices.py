"""Names, templates and ownership of the indices.

miner marks each index that it creates, in the mapping's `_meta`, and touches no index without that mark.
The mark is not in the templates, or any index with a fitting name would get it. The one exception is
a sentences index that holds nothing but what miner wrote to it.
"""

import json
from pathlib import Path
from typing import Literal

from miner.errors import MinerError
from miner.index.checks import FORMAT_VERSION, check_format
from miner.index.cluster.connection import Connection, Json, write_alias
from miner.index.cluster.locks import Lock
from miner.index.cluster.refusals import Refused
from miner.index.options import StoreOptions

Kind = Literal["sentences", "documents", "temporary", "pairs", "traces", "state", "candidates"]


def load_template(kind: Kind) -> Json:
    # Inside the package in a wheel, and at the top of a checkout.
    package = Path(__file__).parents[1]
    folder = package if (package / "index_templates").is_dir() else package.parents[1]
    template: Json = json.loads((folder / f"index_templates/{kind}.json").read_bytes())
    return template


class Indices:
    def __init__(self, connection: Connection, options: StoreOptions) -> None:
        self.connection, self._options = connection, options
        self._api = connection.client.indices

    def name(self, kind: Kind, suffix: str | None = None) -> str:
        return "-".join(filter(None, (self._options.es_prefix, kind, suffix)))

    def marks(self, kind: Kind, suffix: str | None = None) -> dict[str, Json]:
        """The mark of each of miner's indices with this name. The suffix may be `*`."""
        found = self.connection.call(
            self._api.get_mapping,
            index=self.name(kind, suffix),
            ignore_unavailable=True,
            filter_path="*.mappings._meta",
        )
        marks = {index: entry["mappings"]["_meta"].get("miner") for index, entry in found.items()}
        # A copy that someone made under another name is theirs.
        own = {
            index: mark
            for index, mark in marks.items()
            if isinstance(mark, dict) and mark.get("index") == index
        }
        for index, mark in own.items():
            check_format(f"The index {index}", mark["format"])
        return own

    def mark(self, kind: Kind, suffix: str | None = None) -> Json | None:
        return self.marks(kind, suffix).get(self.name(kind, suffix))

    def existing(self, *kinds: Kind) -> list[str]:
        return [self.name(kind) for kind in kinds if self.mark(kind)]

    def set_mark(self, index: str, lock: Lock | None, /, **notes: object) -> None:
        target = lock.alias_of(index) if lock else index
        self.connection.call(self._api.put_mapping, index=target, meta=_meta(index, notes))

    def update_mark(self, kind: Kind, suffix: str, lock: Lock, **notes: object) -> None:
        """The other notes stay."""
        self.set_mark(self.name(kind, suffix), lock, **(self.mark(kind, suffix) or {}) | notes)

    def ensure(self, kind: Kind, suffix: str | None = None, **notes: object) -> str:
        """Create the index unless it exists, make it ready for writes, and return its name."""
        if not self.mark(kind, suffix):
            replicas = self._options.replicas
            layout = {
                "number_of_shards": self._options.shards if suffix else 1,
                **({"auto_expand_replicas": "0-1"} if replicas is None else {"number_of_replicas": replicas}),
            }
            self.create(kind, suffix, layout, notes)
        self._allow_writes(self.name(kind, suffix))
        return self.name(kind, suffix)

    def _allow_writes(self, index: str) -> None:
        """An index of an older miner lacks its alias, and a restored copy may share it."""
        alias = write_alias(index)
        if list(self.connection.call(self._api.get_alias, name=alias, tolerate=(404,))) != [index]:
            body = {"is_hidden": True, "is_write_index": True}
            self.connection.call(self._api.put_alias, index=index, name=alias, body=body)

    def add_fields(self, index: str, kind: Kind, *fields: str) -> None:
        """For an index that an older miner made without them."""
        mapped = load_template(kind)["template"]["mappings"]["properties"]
        self.connection.call(
            self._api.put_mapping, index=index, properties={name: mapped[name] for name in fields}
        )

    def layout(self, index: str) -> Json:
        """Its shards and replicas, for `create`."""
        names = [
            f"index.{name}" for name in ("number_of_shards", "number_of_replicas", "auto_expand_replicas")
        ]
        found = self.connection.call(self._api.get_settings, index=index, name=names, flat_settings=True)
        return dict(found[index]["settings"])

    def create(self, kind: Kind, suffix: str | None, layout: Json, notes: Json) -> None:
        """It is no error if another miner process was first."""
        index, template = self.name(kind, suffix), load_template(kind)
        self._install(kind, template)
        try:
            # Spelled out, since a key that is limited to its indices may not install templates.
            self.connection.call(
                self._api.create,
                index=index,
                settings=template["template"]["settings"] | layout,
                mappings=template["template"]["mappings"] | {"_meta": _meta(index, notes)},
                aliases={write_alias(index): {"is_hidden": True}},
            )
        except Refused as error:
            if error.kind != "resource_already_exists_exception":
                raise
            if not self.mark(kind, suffix):
                raise MinerError(
                    f"The index {index} exists, but miner did not make it."
                    " Remove it, or use another name or --es-prefix."
                ) from None

    def delete(self, kind: Kind, suffix: str, lock: Lock | None = None) -> None:
        if not self.mark(kind, suffix) and not (kind == "sentences" and self.has_stray_sentences(suffix)):
            return
        if lock:
            lock.delete_index(self.name(kind, suffix))
        else:
            self.connection.call(self._api.delete, index=self.name(kind, suffix), ignore_unavailable=True)

    def delete_collection(self, name: str, lock: Lock | None = None) -> None:
        """The documents last, so that a killed drop can be repeated."""
        self.delete("sentences", name, lock)
        self.delete("documents", name, lock)

    def has_stray_sentences(self, suffix: str) -> bool:
        """Whether the cluster made this index by itself, with guessed mappings, for an older miner's bulk."""
        index = self.name("sentences", suffix)
        found = self.connection.call(self._api.get_mapping, index=index, ignore_unavailable=True)
        mappings = found.get(index, {}).get("mappings", {})
        fields, own = set(mappings.get("properties", ())), load_template("sentences")["template"]["mappings"]
        is_guessed = "_meta" not in mappings and mappings.get("dynamic") != "strict"
        return is_guessed and {"key", "id", "text", "words"} <= fields <= set(own["properties"])

    def _install(self, kind: Kind, template: Json) -> None:
        """A template that is there stays, unless it is an older one of miner's."""
        name = self.name(kind)
        found = self.connection.call(self._api.get_index_template, name=name, tolerate=(403, 404))
        installed = [entry["index_template"] for entry in found.get("index_templates", [])]
        if all(
            "miner" in each.get("_meta", {}) and each["version"] < template["version"] for each in installed
        ):
            patterns = [
                self._options.es_prefix + each.removeprefix("miner") for each in template["index_patterns"]
            ]
            body = template | {"index_patterns": patterns}
            if self.connection.is_opensearch:
                del body["allow_auto_create"]
            # 400: someone's own template has the same priority for these names.
            self.connection.call(self._api.put_index_template, name=name, body=body, tolerate=(400, 403))


def _meta(index: str, notes: Json) -> Json:
    return {"miner": {**notes, "format": FORMAT_VERSION, "index": index}}
