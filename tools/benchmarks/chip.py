"""The image under unicorn, with just enough of a chip around it to boot and to sample."""

from __future__ import annotations

import struct
from collections.abc import Iterable
from pathlib import Path

from unicorn import arm_const

from benchmarks.cpu import FLASH, Cpu, map_device
from lifesign.device.protocol import Message, Parser

RCC_CR, RCC_PLLCFGR, RCC_CFGR = 0x40023800, 0x40023804, 0x40023808
USART2_SR, USART2_DR, GPIOA_MODER, ADC1_DR = 0x40004400, 0x40004404, 0x40020000, 0x4001204C
EXCEPTION_FRAME = 32


class Chip:
    """Unlike QEMU's, its oscillators can start. Time passes only while the program sleeps."""

    def __init__(self, elf: Path, *, crystal: bool = True, pll: bool = True) -> None:
        self.registers = {
            RCC_CR: 0x83,
            RCC_PLLCFGR: 0x24003010,
            GPIOA_MODER: 0xA8000000,
            USART2_SR: 0xC0,
        }
        self.writes: list[int] = []
        """The addresses, in order."""
        self.said: list[Message] = []
        self.cpu = Cpu(elf, 128 * 1024)
        self._ready = crystal << 16 | pll << 24
        self._parser = Parser()
        for base, size in ((0x40000000, 0x30000), (0xE000E000, 0x1000)):
            map_device(self.cpu.engine, base, size, self._read, self._write)

    def boot(self) -> Message:
        """Runs until the first sleep, and gives the first line."""
        stack, entry = struct.unpack("<II", self.cpu.engine.mem_read(FLASH, 8))
        self.cpu.engine.reg_write(arm_const.UC_ARM_REG_SP, stack)
        self.cpu.engine.emu_start(entry, 0)
        return self.said[0]

    def convert(self, counts: Iterable[int]) -> None:
        """For each: the tick's interrupt, and then the program until it sleeps again."""
        engine = self.cpu.engine
        for count in counts:
            self.registers[ADC1_DR] = count
            asleep = engine.context_save()
            self.cpu.run(
                "sampler_interrupt", engine.reg_read(arm_const.UC_ARM_REG_SP) - EXCEPTION_FRAME
            )
            engine.context_restore(asleep)
            engine.emu_start(engine.reg_read(arm_const.UC_ARM_REG_PC) | 1, 0)

    def _read(self, address: int, _width: int) -> int:
        value = self.registers.get(address, 0)
        if address == RCC_CR:  # each ready flag lies one bit above its enable
            return value & ~(1 << 17 | 1 << 25) | (value & self._ready) << 1
        return value & ~12 | (value & 3) << 2 if address == RCC_CFGR else value

    def _write(self, address: int, _width: int, value: int) -> None:
        self.registers[address] = value
        self.writes.append(address)
        if address == USART2_DR:
            self.said += self._parser.feed(bytes([value]))
