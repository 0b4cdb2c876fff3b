"""An index on a web server."""

import http.server
import multiprocessing
import pickle
import threading
from pathlib import Path

import pytest

import lyndex


class Ranges(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path != "/x.ldx?secret":
            return self.send_error(404)
        file = Path("x.ldx").read_bytes()
        first, last = map(int, self.headers["Range"].removeprefix("bytes=").split("-"))
        part = file[first : last + 1]
        self.send_response(206)
        self.send_header("Content-Range", f"bytes {first}-{first + len(part) - 1}/{len(file)}")
        self.end_headers()
        self.wfile.write(part)

    def log_message(self, *_):
        pass


@pytest.fixture
def url(index, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Ranges) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/x.ldx?secret"
        server.shutdown()


def test_a_url_answers_as_the_file_does_even_after_a_pickle_or_a_fork(index, url):
    remote = pickle.loads(pickle.dumps(lyndex.open(url)))
    child = multiprocessing.get_context("fork").Process(target=remote.verify)
    child.start()
    child.join()
    assert child.exitcode == 0
    assert list(remote.grep("Since")) == list(index.grep("Since"))
    assert "x.ldx" in repr(remote) and "secret" not in repr(remote)
    with pytest.raises(FileNotFoundError, match="404") as caught:
        lyndex.open(url + "2")
    assert "secret" not in str(caught.value)
