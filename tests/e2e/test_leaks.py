"""Descriptors, threads and memory over a thousand reconnects and reloads."""
import contextlib
import socket
import threading

from rig import wait_for


def assert_flat(exporter, repeat):
    """Descriptors, threads and memory after 1,000 more rounds are those after the first 100."""
    def usage():
        metrics = exporter.metrics()
        return [metrics.value(f"process_{name}") for name in ("open_fds", "threads", "resident_memory_bytes")]

    repeat(100)
    descriptors, threads, memory = usage()
    repeat(1000)
    # A connection, its lock and its name lookup may be open at either moment.
    wait_for(lambda: usage()[0] <= descriptors + 3 and usage()[1] <= threads + 1, "descriptors and threads to be freed")
    # The sanitizers keep freed memory on purpose, and find leaks themselves.
    with open(f"/proc/{exporter.process.pid}/maps") as libraries:
        assert "san.so" in libraries.read() or usage()[2] < memory + 2**20


def test_a_thousand_reconnects_leak_nothing(rig):
    listener = rig.enter_context(socket.create_server(("127.0.0.1", 0)))
    connections = threading.Semaphore(0)

    def answer_once_and_hang_up():
        with contextlib.suppress(OSError):
            while True:
                with listener.accept()[0] as client, contextlib.suppress(ConnectionError):
                    request = client.recv(12)
                    client.sendall(request[:4] + bytes.fromhex("0003 01 83 06"))
                connections.release()

    threading.Thread(target=answer_once_and_hang_up, daemon=True).start()
    exporter = rig.exporter(f'[[bus]]\nname = "a"\nport = "tcp://localhost:{listener.getsockname()[1]}"\n'
                            'interval = "0s"\nguard = "0s"\ntimeout = "1s"\n'
                            '[[bus.device]]\nname = "u"\naddress = 1\nmap = "et2017"')

    def reconnect(times):
        assert all(connections.acquire(timeout=60) for _ in range(times))

    assert_flat(exporter, reconnect)


def test_a_thousand_reloads_that_reopen_the_port_leak_nothing(rig):
    flag = rig.maps(one='format = 1\ntitle = { en = "One", zh = "一" }\ndialect.numbering = 0\n'
                        'points.p = { register = 0, kind = "measurement", en = "P", zh = "点" }')
    simulator = rig.simulator({1: "one"}, flag)
    exporter = rig.exporter(simulator.bus(), flag, "--web.enable-lifecycle")

    def reload(times):
        for number in range(times):
            exporter.config_file.write_text(simulator.bus(keys=f'timeout = "{501 + number}ms"'))
            assert exporter.get("/-/reload", method="POST").status == 200
        exporter.wait_until_read()

    assert_flat(exporter, reload)
