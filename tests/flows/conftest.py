import socket
import subprocess
import sys
import sysconfig
import venv

import httpx
import pytest

from tests.processes import ROOT, environment, eventually, running


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """A real `prefect server start`, as a client of its API."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    home = tmp_path_factory.mktemp("server")
    variables = environment(PREFECT_HOME=home, PREFECT_SERVER_ANALYTICS_ENABLED="false")
    command = (
        sys.executable,
        "-m",
        "prefect",
        "server",
        "start",
        "--host",
        "127.0.0.1",
        "--port",
        port,
        "--no-ui",
    )
    with (
        (home / "log").open("w") as log,
        running(*command, env=variables, stdout=log, stderr=log) as process,
        httpx.Client(base_url=f"http://127.0.0.1:{port}/api", trust_env=False, timeout=60) as api,
    ):

        def answers():
            assert process.poll() is None, (home / "log").read_text()
            try:
                return api.get("/health").is_success
            except httpx.TransportError:
                return False

        eventually(answers)
        yield api


@pytest.fixture
def on_server(server, tmp_path):
    """The environment of a user who has set that server."""
    return environment(PREFECT_HOME=tmp_path / "prefect", PREFECT_API_URL=str(server.base_url).rstrip("/"))


@pytest.fixture(scope="package")
def installed(tmp_path_factory):
    """The command in an environment that has the wheel and its dependencies, but not this checkout."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True
    )
    venv.create(folder / "venv", symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", folder / "venv" / "bin" / "python"]
    subprocess.run([*pip, "install", "-q", "--no-deps", "--no-index", *folder.glob("*.whl")], check=True)
    (packages,) = folder.glob("venv/lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "venv" / "bin" / "rcm"
