"""Fetches pages from a local port, and times that with as little of Python in the way as it can."""
import gzip
import http.client
import re
import socket
import statistics
import time
from dataclasses import dataclass

from programs import BenchError


def fetch(port: int, path: str, method: str = "GET", body: str | None = None, token: str = "") -> tuple[int, str]:
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    try:
        connection.request(method, path, body, {"Authorization": f"Bearer {token}"} if token else {})
        response = connection.getresponse()
        return response.status, response.read().decode()
    finally:
        connection.close()


@dataclass(frozen=True)
class Scrape:
    milliseconds: float
    series: int


def _take(connection: socket.socket, request: bytes, buffer: memoryview) -> memoryview:
    connection.sendall(request)
    size = connection.recv_into(buffer[:4096])
    head = bytes(buffer[:size]).partition(b"\r\n\r\n")[0]
    length = re.search(rb"content-length: (\d+)", head, re.I)
    if not head.startswith(b"HTTP/1.1 200") or not length:
        raise BenchError(f"a scrape was answered with {head!r}")
    start = len(head) + 4
    end = start + int(length[1])
    while size < end:
        more = connection.recv_into(buffer[size:])
        if not more:
            raise BenchError("a scrape was cut short")
        size += more
    return buffer[start:end]


def time_scrapes(port: int, count: int, packed: bool = False) -> Scrape:
    """The median time from the request to the last byte, on a connection that is kept as Prometheus keeps it."""
    request = b"GET /metrics HTTP/1.1\r\nHost: localhost\r\n" + (b"Accept-Encoding: gzip\r\n" * packed) + b"\r\n"
    buffer = memoryview(bytearray(2 * len(fetch(port, "/metrics")[1]) + 4096))
    times = []
    with socket.create_connection(("127.0.0.1", port)) as connection:
        for _ in range(count):
            # Scrapes back to back would find the caches warmer than real ones do.
            time.sleep(0.02)
            began = time.perf_counter()
            body = _take(connection, request, buffer)
            times.append(time.perf_counter() - began)
    page = gzip.decompress(body) if packed else bytes(body)
    return Scrape(statistics.median(times) * 1000, sum(not row.startswith(b"#") for row in page.splitlines()))
