"""Runs a real, throwaway Elasticsearch on loopback, without Docker. Needs a JDK (17 or later) and Maven.

    python scripts/elasticsearch_server.py                    until Ctrl-C; prints the variables to export
    python scripts/elasticsearch_server.py --nodes 2 --security --tls
    python scripts/elasticsearch_server.py -- pytest          for one command, with the variables set
    python scripts/elasticsearch_server.py --opensearch 3     OpenSearch instead; needs only micromamba

Elasticsearch is Elastic's test distribution from Maven Central, and OpenSearch is conda-forge's build.
The data is deleted when the server stops.
"""

import argparse
import hashlib
import os
import secrets
import shlex
import shutil
import signal
import socket
import ssl
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path

from elasticsearch import ApiError, Elasticsearch, TransportError

from miner.index.cluster.opensearch import OpenSearchNode

VERSION = "8.19.21"
ARTIFACT = f"org.elasticsearch.distribution.integ-test-zip:elasticsearch:{VERSION}:zip"
SHA256 = "215d5f3dbf0609a149f6218a9e47b6ae2df34ebbff3c5754e35f15a5e5393c8a"
# OpenSearch 2 needs the security manager, which Java 24 removed.
OPENSEARCH_PACKAGES = {2: ("opensearch=2.19.1", "openjdk=21"), 3: ("opensearch=3.5.0", "openjdk=25")}
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "miner"
PLUGIN = Path(__file__).with_name("StandardAnalysisNames.java")
STARTUP_SECONDS = 300
# The key store only ever holds a throwaway certificate for 127.0.0.1.
KEY_STORE_PASSWORD = "throwaway"


@dataclass
class Server:
    urls: list[str]
    # Of the user `elastic`, when security is on.
    password: str | None = field(default=None, repr=False)
    ca_file: Path | None = None
    nodes: list[subprocess.Popen[bytes]] = field(default_factory=list)

    def client(self) -> Elasticsearch:
        # Its plain media types suit both kinds of server.
        options = {"node_class": OpenSearchNode}
        if self.ca_file:
            options["ssl_context"] = ssl.create_default_context(cafile=self.ca_file)
            options["ssl_context"].verify_flags &= ~ssl.VERIFY_X509_STRICT
        login = ("elastic", self.password) if self.password else None
        return Elasticsearch(self.urls[0], basic_auth=login, request_timeout=60, **options)

    def environment(self) -> dict[str, str]:
        """The variables that point miner at this server."""
        variables = {"MINER_ES_URL": " ".join(self.urls)}
        if self.password:
            variables |= {"MINER_ES_USER": "elastic", "MINER_ES_PASSWORD": self.password}
        if self.ca_file:
            variables["MINER_ES_CA"] = str(self.ca_file)
        return variables

    def kill(self, node: int) -> None:
        """As a power cut would. Node 0 is the only master; the cluster survives losing any other."""
        if self.nodes[node].returncode is None:
            # The start script runs the server in a child JVM.
            with suppress(ProcessLookupError):
                os.killpg(self.nodes[node].pid, signal.SIGKILL)
            self.nodes[node].wait()


def missing_tools(opensearch: int | None = None) -> list[str]:
    needed = ["java", "javac"] if _archive().exists() else ["java", "javac", "mvn"]
    return [tool for tool in (["micromamba"] if opensearch else needed) if not shutil.which(tool)]


@contextmanager
def running(
    nodes: int = 1,
    *,
    security: bool = False,
    tls: bool = False,
    port: int | None = None,
    heap: str = "768m",
    brief: bool = False,
    opensearch: int | None = None,
) -> Iterator[Server]:
    """A cluster that is ready for requests. TLS implies security. `opensearch` is a major version.

    A `brief` one does without Java's optimising compiler, which takes half of the CPU on small requests.
    It keeps its data in memory, since every change of a mapping or an alias waits for the disk.
    """
    java_options = f"-Xms{heap} -Xmx{heap}" + " -XX:TieredStopAtLevel=1" * brief
    with tempfile.TemporaryDirectory(prefix="miner-es-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        home = _install_opensearch(folder, opensearch) if opensearch else _install(folder)
        free = _free_ports(2 * nodes)
        http = [port + node for node in range(nodes)] if port else free[nodes:]
        server = Server([f"{'https' if tls else 'http'}://127.0.0.1:{number}" for number in http])
        master = "cluster_manager" if opensearch else "master"
        settings = {
            "network.host": "127.0.0.1",
            "discovery.seed_hosts": f"127.0.0.1:{free[0]}",
            f"cluster.initial_{master}_nodes": "node-0",
            "cluster.routing.allocation.disk.threshold_enabled": "false",
        }
        if not opensearch:
            settings["xpack.security.enabled"] = str(security or tls).lower()
        if tls:
            server.ca_file = _make_certificates(home / "config")
            settings |= {
                "xpack.security.http.ssl.enabled": "true",
                "xpack.security.http.ssl.keystore.path": "node.p12",
                "xpack.security.http.ssl.keystore.password": KEY_STORE_PASSWORD,
            }
        if security or tls:
            server.password = secrets.token_urlsafe()
            add = [home / "bin/elasticsearch-keystore", "add", "-f", "-x", "bootstrap.password"]
            _run(*add, text_in=server.password)
        with ExitStack() as stack:
            for node in range(nodes):
                data = tempfile.TemporaryDirectory(
                    dir=_memory() if brief else None, ignore_cleanup_errors=True
                )
                own = {
                    "path.data": stack.enter_context(data),
                    "node.name": f"node-{node}",
                    "node.roles": "[data]" if node else f"[{master}, data]",
                    "http.port": str(http[node]),
                    "transport.port": str(free[node]),
                }
                server.nodes.append(_start_node(home, folder / f"node-{node}", settings | own, java_options))
                stack.callback(server.kill, node)
            _wait_until_ready(server, folder)
            yield server


def shared_server(heap: str = "768m", *, brief: bool = False) -> AbstractContextManager[Server]:
    """The server that MINER_TEST_ES_URL names, or else a new one."""
    url = os.environ.get("MINER_TEST_ES_URL")
    return nullcontext(Server([url])) if url else running(heap=heap, brief=brief)


@contextmanager
def own_prefix(client: Elasticsearch) -> Iterator[str]:
    """An index prefix whose indices and templates are deleted afterwards."""
    prefix = f"test-{secrets.token_hex(6)}"
    try:
        yield prefix
    finally:
        if names := list(client.indices.get_alias(index=f"{prefix}-*")):
            client.indices.delete(index=names)
        client.options(ignore_status=404).indices.delete_index_template(name=f"{prefix}-*")


def _java_home() -> Path:
    """Asked of Java itself, since the `java` on the path may be a link or a stub."""
    listing = _run("java", "-XshowSettings:properties", "-version", environment=dict(os.environ))
    return Path(listing.split("java.home = ")[1].splitlines()[0])


def _java_environment() -> dict[str, str]:
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("ES_")}
    return inherited | {"ES_JAVA_HOME": str(_java_home())}


def _run(*command: str | Path, text_in: str = "", environment: dict[str, str] | None = None) -> str:
    done = subprocess.run(
        command,
        input=text_in,
        env=environment or _java_environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout}")
    return done.stdout


def _archive() -> Path:
    return CACHE / f"elasticsearch-{VERSION}.zip"


def _download() -> Path:
    if not _archive().exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            _run(
                "mvn", "-B", "-q", "dependency:copy", f"-Dartifact={ARTIFACT}", f"-DoutputDirectory={folder}"
            )
            Path(folder, _archive().name).replace(_archive())
    with _archive().open("rb") as file:
        if hashlib.file_digest(file, "sha256").hexdigest() != SHA256:
            raise RuntimeError(f"{_archive()} has the wrong checksum. Delete it and try again.")
    return _archive()


def _install(folder: Path) -> Path:
    shutil.unpack_archive(_download(), folder)
    home = folder / f"elasticsearch-{VERSION}"
    for script in (home / "bin").iterdir():
        script.chmod(0o755)
    classes, plugin = folder / "classes", home / "plugins/standard-analysis-names"
    _run("javac", "-proc:none", "-cp", home / "lib/*", "-d", classes, PLUGIN)
    plugin.mkdir(parents=True)
    with zipfile.ZipFile(plugin / "plugin.jar", "w") as jar:
        for compiled in classes.iterdir():
            jar.write(compiled, compiled.name)
    (plugin / "plugin-descriptor.properties").write_text(
        f"name={plugin.name}\ndescription=Standard names for analysers\nversion=1\n"
        f"classname={PLUGIN.stem}\njava.version=17\nelasticsearch.version={VERSION}\n"
    )
    return home


def _install_opensearch(folder: Path, major: int) -> Path:
    """With a Java of its own. micromamba keeps the download for next time."""
    packages = OPENSEARCH_PACKAGES[major]
    create = ["create", "--yes", "--quiet", "--override-channels", "--channel", "conda-forge"]
    _run("micromamba", *create, "--prefix", folder / "conda", *packages, environment=dict(os.environ))
    home = folder / "conda/libexec/opensearch"
    (home / "plugins").mkdir(exist_ok=True)
    return home


def _make_certificates(config: Path) -> Path:
    """An authority, and a certificate for 127.0.0.1 that it signed. Returns the authority's PEM file."""
    store = ["-keystore", config / "node.p12", "-storepass", KEY_STORE_PASSWORD]
    keytool = [_java_home() / "bin/keytool", *store]
    generate = [*keytool, "-genkeypair", "-keyalg", "EC"]
    # Without a key usage extension, like the authorities that Elasticsearch generated before 2025.
    _run(*generate, "-alias", "ca", "-dname", "CN=miner CA", "-ext", "bc:c")
    _run(*generate, "-alias", "node", "-dname", "CN=node", "-signer", "ca", "-ext", "san=ip:127.0.0.1")
    _run(*keytool, "-exportcert", "-rfc", "-alias", "ca", "-file", config / "ca.pem")
    _run(*keytool, "-delete", "-alias", "ca")
    return config / "ca.pem"


def _memory() -> Path | None:
    """A folder in memory, if there is a roomy one."""
    folder = Path("/dev/shm")
    return folder if folder.is_dir() and shutil.disk_usage(folder).free > 2**31 else None


def _free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [listening.getsockname()[1] for listening in sockets]


def _start_node(
    home: Path, folder: Path, settings: dict[str, str], java_options: str
) -> subprocess.Popen[bytes]:
    config = shutil.copytree(home / "config", folder / "config")
    settings = settings | {"path.logs": str(folder / "logs")}
    program = "opensearch" if home.name == "opensearch" else "elasticsearch"
    (config / f"{program}.yml").write_text("".join(f"{key}: {value}\n" for key, value in settings.items()))
    (home / "logs").mkdir(exist_ok=True)
    (folder / "tmp").mkdir()
    own = {"PATH_CONF": str(config), "TMPDIR": str(folder / "tmp"), "JAVA_OPTS": java_options}
    if program == "opensearch":
        own["JAVA_HOME"] = str(home.parents[1] / "lib/jvm")
        environment = os.environ | {f"OPENSEARCH_{name}": value for name, value in own.items()}
    else:
        environment = _java_environment() | {f"ES_{name}": value for name, value in own.items()}
    # Both refuse to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    if user:
        for path in (folder.parent, folder, *folder.rglob("*"), home / "logs", settings["path.data"]):
            shutil.chown(path, user)
    with (folder / "output.txt").open("wb") as output:
        return subprocess.Popen(
            [home / "bin" / program],
            env=environment,
            cwd=folder,
            user=user,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )


def _wait_until_ready(server: Server, folder: Path) -> None:
    deadline = time.monotonic() + STARTUP_SECONDS
    with server.client() as client:
        while time.monotonic() < deadline and all(node.poll() is None for node in server.nodes):
            with suppress(ApiError, TransportError):
                client.cluster.health(wait_for_nodes=len(server.nodes), wait_for_status="green", timeout="5s")
                return
            time.sleep(0.5)
    endings = [output.read_text()[-3000:] for output in sorted(folder.glob("node-*/output.txt"))]
    raise RuntimeError("The server did not start:\n" + "\n".join(endings))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--nodes", type=int, default=1, choices=(1, 2))
    parser.add_argument("--security", action="store_true", help="require a password")
    parser.add_argument("--tls", action="store_true", help="serve HTTPS; implies --security")
    parser.add_argument("--port", type=int, help="of the first node; else a free one")
    parser.add_argument("--heap", default="768m", help="of each node")
    parser.add_argument("--brief", action="store_true", help="for tests: starts sooner, searches slower")
    parser.add_argument("--opensearch", type=int, choices=OPENSEARCH_PACKAGES, help="its major version")
    parser.add_argument("command", nargs="*", help="run this, then stop the server")
    options = vars(parser.parse_args())
    command = options.pop("command")
    if options["opensearch"] and (options["security"] or options["tls"]):
        parser.error("this build of OpenSearch has no security plugin")
    if missing := missing_tools(options["opensearch"]):
        remedy = "micromamba" if options["opensearch"] else "a JDK (17 or later) and Maven"
        sys.exit(f"Not found: {', '.join(missing)}. Install {remedy}.")
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    with running(**options) as server:
        variables = server.environment()
        if not server.password:
            variables["MINER_TEST_ES_URL"] = server.urls[0]
        if command:
            sys.exit(subprocess.run(command, env=os.environ | variables).returncode)
        for name, value in variables.items():
            print(f"export {name}={shlex.quote(value)}", flush=True)
        server.nodes[0].wait()


if __name__ == "__main__":
    main()
