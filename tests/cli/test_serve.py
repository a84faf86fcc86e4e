import re
import socket
import subprocess
import sys

import numpy as np

from rtctrl.core._codes import FLAG_AVAILABLE
from rtctrl.discon._frames import SERVER_FRAME, TURBINE_FRAME, Kind, Mode, encode


def test_a_lockstep_server_answers_and_ends_with_its_turbines(tmp_path):
    arguments = "serve row3 --port 0 --set layout.rows=1 --set farm.power=3e6 --set farm.period=1"
    main = "from rtctrl.cli._main import main; main()"
    command = [sys.executable, "-c", main, *arguments.split()]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            port = int(re.search(r"port (\d+)", server.stdout.readline())[1])
            who = {"turbine": 1, "round": 1, "mode": Mode.LOCKSTEP, "period": 1}
            state = {"power": 5e6, "available_power": 5e6, "wind": 15, "flags": FLAG_AVAILABLE}
            with socket.create_connection(("127.0.0.1", port), 30) as link:
                link.sendall(encode(TURBINE_FRAME, Kind.REPORT, **who, **state))
                assert np.frombuffer(link.recv(100), SERVER_FRAME)["power"] == 3e6
                link.sendall(encode(TURBINE_FRAME, Kind.GOODBYE, **who))
            output = server.communicate(timeout=30)[0]
        finally:
            server.kill()
    assert server.returncode == 0
    assert "T1 has left" in output
    assert "target 3.00, power 5.00" in output
    assert (tmp_path / "results/row3-server/demand.yaml").is_file()
