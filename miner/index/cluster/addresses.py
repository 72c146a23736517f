"""Server addresses and logins, taken apart so that no message ever holds a secret."""

import base64
import re
import ssl
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from pydantic import SecretStr

from miner.errors import MinerError
from miner.index.options import StoreOptions


class Address(NamedTuple):
    # Without user and password, so it may be printed.
    url: str
    login: SecretStr | None


def parse_address(url: SecretStr, flag: str) -> Address:
    try:
        parts = urlsplit(url.get_secret_value().strip())
        # An unescaped / ? or # in a password would push the rest of it into these parts.
        stray = "@" in parts.path or parts.query or parts.fragment
        name = parts.hostname or ""
        if parts.scheme not in ("http", "https") or not re.fullmatch(r"[\w.:-]+", name) or stray:
            raise ValueError
        port = parts.port or (443 if parts.scheme == "https" else 80)
    except ValueError:
        raise MinerError(
            f"{flag} needs an address of the form http://HOST:PORT or https://HOST:PORT."
            " In a password inside it, write / ? # and spaces with percent escapes."
        ) from None
    host = f"[{name}]" if ":" in name else name
    login = f"{unquote(parts.username)}:{unquote(parts.password or '')}" if parts.username else None
    return Address(
        f"{parts.scheme}://{host}:{port}{parts.path.rstrip('/')}", SecretStr(login) if login else None
    )


def authorization(options: StoreOptions, addresses: list[Address]) -> dict[str, str]:
    """The header for the API key, else for the user and password, else for a login inside an address."""
    if options.es_api_key:
        key = options.es_api_key.get_secret_value().strip()
        if not (key.isascii() and key.isprintable()):
            raise MinerError("--es-api-key holds characters that no key has. Copy its `encoded` form again.")
        return {"authorization": f"ApiKey {_encoded(key) if ':' in key else key}"}
    if bool(options.es_user) != bool(options.es_password):
        raise MinerError("Basic auth needs both --es-user and --es-password (or MINER_ES_PASSWORD).")
    if options.es_password:
        logins = [f"{options.es_user}:{options.es_password.get_secret_value()}"]
    else:
        logins = [address.login.get_secret_value() for address in addresses if address.login]
    return {"authorization": f"Basic {_encoded(logins[0])}"} if logins else {}


def tls_context(options: StoreOptions) -> ssl.SSLContext:
    """Trusts the authority of --es-ca, or else those of the system."""
    try:
        context = ssl.create_default_context(cafile=options.es_ca)
    except OSError as error:
        cause = "it holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise MinerError(f"{options.es_ca}: {cause}. --es-ca needs a certificate in PEM form.") from None
    # On by default from Python 3.13. It rejects an authority without a key usage extension, which is
    # what Elasticsearch generated before 2025. The chain, dates and host name are checked without it.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def _encoded(secret: str) -> str:
    return base64.b64encode(secret.encode(errors="surrogateescape")).decode()
