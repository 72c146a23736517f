"""A loopback HTTP server whose answers a test decides."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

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

        do_GET = do_POST = do_PUT = do_DELETE = respond

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
