"""A web server on the loopback interface."""

import threading
from collections import Counter
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def reply(body=b"", status=200, **headers):
    return status, {"Content_Length": len(body), **headers}, body


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        replies = self.server.routes.get(self.path, [reply(status=404)])
        self.server.logins[self.path] = self.headers.get("Authorization")
        answer = replies[min(self.server.hits[self.path], len(replies) - 1)]
        self.server.hits[self.path] += 1
        if answer == "silence":
            self.server.closing.wait(10)
            return
        status, headers, body = answer
        self.send_response_only(status)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.routes, server.hits, server.closing = {}, Counter(), threading.Event()
        server.logins = {}
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.url = f"http{'s' * bool(tls)}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
