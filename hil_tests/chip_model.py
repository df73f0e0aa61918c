"""The image under unicorn, with just enough of a chip around it to boot as far as `hello`."""

import struct

import unicorn
from unicorn import arm_const

from lifesign.device.protocol import Parser

RCC_CR, RCC_PLLCFGR, RCC_CFGR = 0x40023800, 0x40023804, 0x40023808
USART2_SR, USART2_DR, GPIOA_MODER = 0x40004400, 0x40004404, 0x40020000


def cortex_m4():
    cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
    cpu.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M4)
    cpu.mem_map(0x20000000, 128 * 1024)
    return cpu


def map_device(cpu, base, size, read, write):
    cpu.mmio_map(
        base,
        size,
        lambda _, offset, width, __: read(base + offset, width),
        None,
        lambda _, offset, width, value, __: write(base + offset, width, value),
        None,
    )


class Chip:
    def __init__(self, image, crystal=True, pll=True):
        self.registers = {
            RCC_CR: 0x83,
            RCC_PLLCFGR: 0x24003010,
            GPIOA_MODER: 0xA8000000,
            USART2_SR: 0xC0,
        }
        self.writes = []
        self._ready = crystal << 16 | pll << 24
        self._parser, self._said = Parser(), []
        self._cpu = cortex_m4()
        self._cpu.mem_map(0x08000000, 256 * 1024)
        self._cpu.mem_write(0x08000000, image.read_bytes())
        for base, size in ((0x40000000, 0x30000), (0xE000E000, 0x1000)):
            map_device(self._cpu, base, size, self._read, self._write)

    def boot(self):
        stack, entry = struct.unpack("<II", self._cpu.mem_read(0x08000000, 8))
        self._cpu.reg_write(arm_const.UC_ARM_REG_SP, stack)
        self._cpu.emu_start(entry, 0, timeout=60_000_000)
        return self._said[0]

    def _read(self, address, _width):
        value = self.registers.get(address, 0)
        if address == RCC_CR:  # each ready flag lies one bit above its enable
            return value & ~(1 << 17 | 1 << 25) | (value & self._ready) << 1
        return value & ~12 | (value & 3) << 2 if address == RCC_CFGR else value

    def _write(self, address, _width, value):
        self.registers[address] = value
        self.writes.append((address, value))
        if address == USART2_DR and not self._said:
            self._said = self._parser.feed(bytes([value]))
            if self._said:
                self._cpu.emu_stop()
