"""`lifesign flash`, through pyOCD's real session, target and file programmer."""

import sys

import pytest
from pyocd.core.helpers import ConnectHelper

from fake_probe import FakeChip, FakeProbe
from lifesign.cli import main


@pytest.fixture
def flash(monkeypatch, capsys, image):
    def run(chips, *arguments):
        probes = [FakeProbe(f"06{n}DFF", chip) for n, chip in enumerate(chips)]
        monkeypatch.setattr(ConnectHelper, "get_all_connected_probes", lambda blocking: probes)
        monkeypatch.setattr(sys, "argv", ["lifesign", "flash", *arguments])
        with pytest.raises(SystemExit) as ending:
            main()
        assert not any(probe.is_open for probe in probes)
        return ending.value.code, "".join(capsys.readouterr())

    return run


def test_the_image_is_programmed_verified_and_started(flash, image):
    other, chip, data = FakeChip(), FakeChip(), image.read_bytes()
    status, said = flash([other, chip], "--probe", "061d")
    assert (status, "programmed and verified" in said) == (0, True)
    assert chip.flash[: len(data)] == data
    assert (chip.erased, other.erased, chip.running_image) == ([0, 1, 2, 3, 4, 5], [], True)
    assert set(chip.flash[256 * 1024 :]) == {0x5A}


def test_a_dry_run_checks_the_chip_and_erases_nothing(flash):
    chip = FakeChip(size_kb=512)
    status, said = flash([chip], "--dry-run")
    assert (status, chip.erased, chip.running_image) == (0, [], True)
    assert "512 KB" in said


def test_the_probes_are_listed(flash):
    assert flash([None, None], "--list") == (0, "060DFF (Test probe)\n061DFF (Test probe)\n")


@pytest.mark.parametrize(
    ("chips", "arguments", "cause"),
    [
        ([], [], "no debug probe found"),
        ([{}, {}], [], "several probes are connected; choose with --probe from 060DFF"),
        ([{}], ["--probe", "99"], "no probe's id contains '99'"),
        ([None], [], "could not connect"),
        ([{"device_id": 0x419}], [], "device id is 0x419"),
        ([{"size_kb": 128}], [], "reports 128 KB"),
        ([{"options": 0x0FFF55ED}], [], "read-protected"),
        ([{"options": 0x0FFDAAED}], [], "sector 1 is write-protected"),
    ],
)
def test_a_wrong_set_up_gets_one_line_and_nothing_is_erased(flash, chips, arguments, cause):
    chips = [None if options is None else FakeChip(**options) for options in chips]
    status, said = flash(chips, *arguments)
    assert (status, said.count("\n")) == (1, 1)
    assert cause in said
    assert not any(chip.erased for chip in chips if chip)


def test_a_byte_that_does_not_take_is_found(flash):
    status, said = flash([FakeChip(dead_byte=3)])
    assert (status, "does not read back" in said) == (1, True)
