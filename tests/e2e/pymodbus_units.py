"""A Modbus server that is not ours. Arguments: `tcp` or `rtu+tcp`, and JSON {unit: {table: {address: [values]}}}.

It refuses the registers that it is not given, and logs its port, then the function of each request.
"""
import asyncio
import json
import sys

from pymodbus.datastore import ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.framer.socket_framer import ModbusSocketFramer
from pymodbus.server.async_io import ModbusTcpServer


class Unit(ModbusSlaveContext):
    def __init__(self, tables):
        blocks = {name: ModbusSparseDataBlock({int(start) + i: value for start, values in tables.get(name, {}).items()
                                               for i, value in enumerate(values)}) for name in ("co", "di", "ir", "hr")}
        super().__init__(zero_mode=True, **blocks)

    def validate(self, function, address, count=1):
        print(f"function {function}", flush=True)
        return super().validate(function, address, count)


async def serve(scheme, units):
    context = ModbusServerContext({int(address): Unit(tables) for address, tables in units.items()}, single=False)
    framer = ModbusSocketFramer if scheme == "tcp" else ModbusRtuFramer
    server = ModbusTcpServer(context, framer, address=("127.0.0.1", 0))
    serving = asyncio.create_task(server.serve_forever())
    await server.serving
    print(f"port {scheme}://127.0.0.1:{server.server.sockets[0].getsockname()[1]}", flush=True)
    await serving


def start(rig, scheme, units):
    """Gives the process, with its `port`."""
    from rig import Process
    server = rig.own(Process([sys.executable, __file__, scheme, json.dumps(units)], f"{rig.base('pymodbus')}.log"))
    server.exit_codes = (-15,)
    server.port = server.wait_for_log(r"port (\S+)\n")[1]
    return server


if __name__ == "__main__":
    asyncio.run(serve(sys.argv[1], json.loads(sys.argv[2])))
