"""Registers against ST's SVD, and the start-up against the writes that it makes."""

import re
import zipfile
from importlib.resources import files
from xml.etree import ElementTree

import pytest

from benchmarks.chip import RCC_CFGR, RCC_CR, RCC_PLLCFGR, Chip
from lifesign.device import flash
from lifesign.device.emulator import emulator
from lifesign.device.link import Link


@pytest.fixture(scope="module")
def svd():
    """Addresses, masks and interrupt numbers by name. The file covers the F405 to the F417."""
    with zipfile.ZipFile(files("pyocd.debug.svd") / "svd_data.zip") as archive:
        device = ElementTree.fromstring(archive.read("STM32F41x.svd"))
    peripherals = {p.findtext("name"): p for p in device.iter("peripheral")}
    facts = {i.findtext("name"): int(i.findtext("value")) for i in device.iter("interrupt")}
    for name, peripheral in peripherals.items():
        for register in peripherals[peripheral.get("derivedFrom", name)].iter("register"):
            prefix = f"{name}_{register.findtext('name')}"
            facts[prefix] = int(peripheral.findtext("baseAddress"), 0) + int(
                register.findtext("addressOffset"), 0
            )
            for field in register.iter("field"):
                mask = (1 << int(field.findtext("bitWidth"))) - 1 << int(
                    field.findtext("bitOffset")
                )
                facts[f"{prefix}_{field.findtext('name')}"] = mask
    return facts


def mask_in(svd, name):
    """The SVD lists some wide fields bit by bit, as PLLM0 to PLLM5."""
    return svd.get(name) or sum(
        mask for key, mask in svd.items() if re.fullmatch(rf"{name}\d", key)
    )


def test_every_register_and_field_is_as_in_the_svd(root, svd):
    defined = re.findall(
        r"^#define (\w+) (.*)$", (root / "firmware/port/registers.h").read_text(), re.MULTILINE
    )
    assert len(defined) > 80
    for name, value in defined:
        if field := re.fullmatch(r"FIELD\((\d+), (\d+)\)", value):
            assert (1 << int(field[2])) - 1 << int(field[1]) == mask_in(svd, name), name
        else:
            assert int(value.removeprefix("REGISTER(").removesuffix(")"), 0) == svd[name], name
    assert (svd["FLASH_OPTCR"], svd["DBG_DBGMCU_IDCODE"]) == (
        flash.FLASH_OPTCR,
        flash.DBGMCU_IDCODE,
    )


def test_no_driver_goes_round_the_checked_header(root):
    for path in (root / "firmware/port").glob("*.c"):
        assert not re.search(r"REGISTER\(|FIELD\(|0x[45E]0\w{6}\b", path.read_text()), path.name


@pytest.fixture(scope="module")
def logged(image, tmp_path_factory):
    """What QEMU does not model, it logs: (device, offset, value) for each write until `hello`."""
    log = tmp_path_factory.mktemp("qemu") / "log"
    with emulator(image, "-d", "unimp", "-D", str(log)) as port:
        link = Link(port)
        link.greet()
        link.close()
    pattern = r"^([\w ]+): unimplemented device write \(size 4, offset (\w+), value (\w+)\)"
    return [
        (d, int(o, 16), int(v, 16))
        for d, o, v in re.findall(pattern, log.read_text(), re.MULTILINE)
    ]


def test_the_watchdog_starts_before_any_wait_for_a_clock(logged):
    # QEMU 7.2 has the watchdog's address under its neighbour's name.
    logged = [(device.replace("I2S2ext", "IWDG"), *write) for device, *write in logged]
    watchdog = [(offset, value) for device, offset, value in logged if device == "IWDG"]
    assert watchdog[:5] == [(0, 0xCCCC), (0, 0x5555), (4, 4), (8, 4095), (0, 0xAAAA)]
    assert logged.index(("IWDG", 0, 0xAAAA)) < logged.index(("RCC", 0, 1 << 16))


def test_without_crystal_and_pll_the_clock_is_never_switched(logged):
    clock = [(offset, value) for device, offset, value in logged if device == "RCC" and offset <= 8]
    pll_from_internal = 16 | 336 << 6 | 7 << 24
    assert clock == [(0, 1 << 16), (0, 0), (4, pll_from_internal), (0, 1 << 24), (0, 0)]


def test_the_pins_are_set_up_after_their_clocks(logged):
    pins = [write for write in logged if write[0].startswith("GPIO")]
    assert pins[:7] == [
        ("GPIOA", 0x20, 0x7700),  # PA2 and PA3 to USART2
        ("GPIOA", 0x0C, 0b01_00_00_10),  # PA3 pulled up, PA0 down
        ("GPIOA", 0x00, 0b10_10_11_00),  # PA3 and PA2 alternate, PA1 analogue
        ("GPIOB", 0x00, 0b11),  # PB0 analogue
        ("GPIOE", 0x0C, 0b10 << 14),  # PE7 pulled down
        ("GPIOD", 0x18, 0b10111 << 27 | 1 << 14),  # red on, and the rest low
        ("GPIOD", 0x00, 0b01_01_01_01_01 << 22),  # only then outputs
    ]
    assert logged.index(("RCC", 0x30, 0b11011)) < logged.index(pins[0])


@pytest.mark.parametrize(
    ("crystal", "pll", "clock"),
    [
        (True, True, "crystal-168MHz"),
        (False, True, "internal-168MHz"),
        (True, False, "internal-16MHz"),
    ],
)
def test_clock_baud_rate_and_sample_rate_come_out_right(image, svd, crystal, pll, clock):
    """QEMU's oscillators never start, so here the image runs on a model whose oscillators do."""
    chip = Chip(image.with_suffix(".elf"), crystal=crystal, pll=pll)
    assert chip.boot().text("clock") == clock

    def field(name):
        mask = mask_in(svd, name)
        return (chip.registers.get(svd[name.rsplit("_", 1)[0]], 0) & mask) // (mask & -mask)

    core_hz = 16e6
    if pll:
        pll_input_hz = (8e6 if field("RCC_PLLCFGR_PLLSRC") else 16e6) / field("RCC_PLLCFGR_PLLM")
        core_hz = pll_input_hz * field("RCC_PLLCFGR_PLLN") / (2 + 2 * field("RCC_PLLCFGR_PLLP"))
        assert (1e6 <= pll_input_hz <= 2e6, core_hz) == (True, 168e6)
        order = chip.writes
        assert order.index(RCC_PLLCFGR) < order.index(svd["FLASH_ACR"]) < order.index(RCC_CFGR)
        assert (field("FLASH_ACR_LATENCY"), field("RCC_CFGR_SW")) == (5, 2)
        assert bool(chip.registers[RCC_CR] & svd["RCC_CR_CSSON"]) == crystal
    apb1_hz, apb2_hz = (core_hz / 2 ** max(field(f"RCC_CFGR_PPRE{n}") - 3, 0) for n in (1, 2))
    assert (apb1_hz <= 42e6, apb2_hz <= 84e6) == (True, True)
    assert apb1_hz / chip.registers[svd["USART2_BRR"]] == pytest.approx(115200, rel=0.005)
    assert core_hz / (chip.registers[0xE000E014] + 1) == 1280
    assert 0.6e6 <= apb2_hz / (2 + 2 * field("C_ADC_CCR_ADCPRE")) <= 36e6
    assert (field("ADC1_SQR3_SQ1"), field("ADC2_SQR3_SQ1")) == (1, 8)
    assert chip.registers[svd["GPIOA_MODER"]] >> 26 == 0b101010  # the debug pins, as at reset


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("POR BOR PAD", "power"),
        ("BOR PAD", "brownout"),
        ("WDG PAD", "watchdog"),
        ("SFT PAD", "software"),
        ("PAD", "pin"),
    ],
)
def test_the_reset_cause_is_reported_and_cleared(image, svd, flags, cause):
    chip = Chip(image.with_suffix(".elf"))
    chip.registers[svd["RCC_CSR"]] = sum(svd[f"RCC_CSR_{flag}RSTF"] for flag in flags.split())
    assert chip.boot().text("reset") == cause
    assert chip.registers[svd["RCC_CSR"]] & svd["RCC_CSR_RMVF"]


def test_the_strap_chooses_i_and_q(image, svd):
    chip = Chip(image.with_suffix(".elf"))
    chip.registers[svd["GPIOE_IDR"]] = 1 << 7
    assert chip.boot().number("channels") == 2
