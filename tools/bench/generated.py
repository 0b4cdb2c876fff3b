"""Seeded texts in which no line repeats. Each function yields lines without their ends."""

import base64
import json
import random
import uuid
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

LOG_LINES = 540_000
EVENTS = 300_000
NOISE_LINES = 800_000
START = datetime.fromtimestamp(1_760_000_000, UTC)
RESOURCES = [
    "users",
    "orders",
    "carts",
    "items",
    "invoices",
    "reviews",
    "search",
    "static/img",
    "static/js",
    "login",
]
STATUS_WEIGHTS = {200: 9000, 304: 700, 404: 297, 500: 3}


def access_log() -> Iterator[bytes]:
    """Twenty requests a second in the combined log format, each with an ID of its own."""
    rng = random.Random(1)

    def by_rank(population: list[str]) -> Iterator[str]:
        """The n-th of the population is drawn 1/n as often as the first."""
        weights = [1 / (index + 1) for index in range(len(population))]
        return iter(rng.choices(population, weights, k=LOG_LINES))

    def address() -> str:
        return ".".join(["10", *(str(rng.randrange(256)) for _ in range(3))])

    def resource() -> str:
        return "/".join(
            ["/api", f"v{rng.randint(1, 3)}", rng.choice(RESOURCES), str(rng.randrange(1_000_000))]
        )

    addresses = by_rank([address() for _ in range(50_000)])
    resources = by_rank([resource() for _ in range(200_000)])
    versions = by_rank([f"{major}.0" for major in range(90, 140)])
    for index in range(LOG_LINES):
        moment, version = START + timedelta(seconds=index // 20), next(versions)
        (status,) = rng.choices(list(STATUS_WEIGHTS), list(STATUS_WEIGHTS.values()))
        fields = [
            f"{next(addresses)} - - [{moment:%d/%b/%Y:%H:%M:%S %z}]",
            f'"GET {next(resources)} HTTP/1.1" {status} {int(rng.lognormvariate(8, 1.5))}',
            f'"Mozilla/5.0 (X11; Linux x86_64; rv:{version}) Gecko/20100101 Firefox/{version}"',
            f"id={rng.getrandbits(64):016x}",
        ]
        yield " ".join(fields).encode()


def events() -> Iterator[bytes]:
    rng = random.Random(1)
    for index in range(EVENTS):
        event = {
            "id": str(uuid.UUID(int=rng.getrandbits(128))),
            "ts": int(START.timestamp()) * 1000 + index * 37 + rng.randrange(30),
            "user": rng.randrange(1_000_000),
            "type": rng.choice(["click", "view", "purchase", "login", "logout"]),
            "session": f"{rng.getrandbits(64):016x}",
            "page": f"/p/{rng.randrange(5000)}",
            "ok": rng.random() < 0.97,
        }
        yield json.dumps(event).encode()


def base64_noise() -> Iterator[bytes]:
    rng = random.Random(1)
    return (base64.b64encode(rng.randbytes(57)) for _ in range(NOISE_LINES))
