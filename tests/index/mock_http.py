"""A loopback HTTP server whose answers a test decides."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import urllib3

ELASTIC = {"Content-Type": "application/json", "X-Elastic-Product": "Elasticsearch"}


@contextmanager
def serving(answer):
    """`answer(request, body)` gives (status, headers, JSON value or bytes), or None to hang up."""

    class Handler(BaseHTTPRequestHandler):
        def respond(self):
            if reply := answer(self, self.rfile.read(int(self.headers.get("Content-Length", 0)))):
                status, headers, value = reply
                self.send_response(status)
                for name, header in headers.items():
                    self.send_header(name, header)
                self.end_headers()
                self.wfile.write(value if isinstance(value, bytes) else json.dumps(value).encode())

        do_HEAD = do_GET = do_POST = do_PUT = do_DELETE = respond

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class Proxy:
    """Passes on what is not too large. A fault spoils one request to its endpoint: `fault(forward, body)`."""

    def __init__(self, url):
        self.url, self.faults, self.bodies = url, {}, {}
        self.limit, self.too_large = 2**20, 0

    def __call__(self, request, body):
        def forward(body):
            headers = {
                name: request.headers[name] for name in ("Accept", "Content-Type") if request.headers[name]
            }
            response = urllib3.request(
                request.command, self.url + request.path, body=body, headers=headers, timeout=60
            )
            kept = {name: value for name, value in ELASTIC.items() if name in response.headers}
            return response.status, kept, response.data and response.json()

        if len(body) > self.limit:
            self.too_large += 1
            return 413, {"Content-Type": "text/html"}, b"<h1>413 Request Entity Too Large</h1>"
        endpoint = request.path.split("?")[0].rpartition("/")[2]
        self.bodies.setdefault(endpoint, []).append(body)
        faults = self.faults.get(endpoint)
        return faults.pop(0)(forward, body) if faults else forward(body)
