"""nginx on loopback as a static server, which can wait before each reply and counts what it sends."""

import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from process import BenchError

# Debian's libnginx-mod-http-echo has the one directive that waits without blocking.
ECHO = Path("/usr/lib/nginx/modules/ngx_http_echo_module.so")
SETTINGS = """
load_module {echo}; daemon off; master_process off; pid pid; events {{}}
http {{
  client_body_temp_path tmp; proxy_temp_path tmp;
  fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
  log_format sent $body_bytes_sent; access_log log sent;
  server {{
    listen 127.0.0.1:{port};
    location /now/ {{ alias {root}/; }}
    location ~ ^/late/(.*) {{ echo_sleep {delay}; echo_exec /now/$1; }}
  }}
}}
"""


@dataclass(frozen=True)
class StaticServer:
    url: str
    log: Path

    def take_replies(self) -> list[int]:
        """The length of each reply's body since the last call."""
        time.sleep(0.1)  # A line is logged just after its reply.
        lengths = [int(line) for line in self.log.read_text().split()]
        self.log.write_text("")
        return lengths


@contextmanager
def static_server(root: Path, delay: float) -> Iterator[StaticServer]:
    """Serve `root`, with `delay` seconds added to each request."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as home:
        Path(home, "nginx.conf").write_text(SETTINGS.format(echo=ECHO, port=port, root=root, delay=delay))
        with subprocess.Popen(["nginx", "-e", "stderr", "-p", home, "-c", "nginx.conf"]) as nginx:
            try:
                while not Path(home, "pid").exists():
                    if nginx.poll() is not None:
                        raise BenchError("nginx does not start")
                    time.sleep(0.01)
                yield StaticServer(f"http://127.0.0.1:{port}/late", Path(home, "log"))
            finally:
                nginx.kill()
