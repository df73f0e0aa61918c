import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from lifesign import load

ROOT = Path(__file__).resolve().parent

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=120,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--on", default="emulator", help="a board's serial port, for hil_tests/")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "recordings").is_dir():
        pytest.skip("the third-party recordings and scenes are not in ../shared")
    return folder


@pytest.fixture
def cli(tmp_path):
    """Runs the real command in a scratch folder. No run may end in a traceback."""

    def run(*arguments):
        command = [sys.executable, "-m", "lifesign", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture
def loaded(tmp_path):
    """Loads text or bytes from a file. Only their contents can tell their format."""

    def write_and_load(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(path, **options)

    return write_and_load
