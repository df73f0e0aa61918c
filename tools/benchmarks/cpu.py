"""A Cortex-M4 under unicorn that counts its instructions, and estimates their cycles."""

from __future__ import annotations

import ctypes
import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import capstone
import numpy as np
import unicorn
from elftools.elf.elffile import ELFFile
from numpy.typing import NDArray
from unicorn import arm_const
from unicorn.unicorn_py3.unicorn import uclib

from lifesign.device import sources

FLASH, FLASH_SIZE, RAM = 0x08000000, 512 * 1024, 0x20000000
RETURN = FLASH + FLASH_SIZE - 4
ARGUMENTS = [getattr(arm_const, f"UC_ARM_REG_R{n}") for n in range(4)]
# Arm's Cortex-M4 Technical Reference Manual, table 3-1, gives 1 to 3 for a pipeline refill and
# 2 to 12 for a division. Memory is taken to have no wait states.
REFILL_CYCLES = 2
DIVIDE_CYCLES = 7


@dataclass(frozen=True)
class Cost:
    instructions: float
    cycles: float

    def per(self, count: float) -> Cost:
        return Cost(self.instructions / count, self.cycles / count)


def _cycles(mnemonic: str, operands: str, after_access: bool) -> int:
    if mnemonic.startswith(("ldm", "stm", "push", "pop", "vpush", "vpop")):
        return 1 + len(operands[operands.index("{") :].split(","))
    if mnemonic.startswith(("ldrd", "strd")):
        return 3
    if mnemonic.startswith(("ldr", "str", "vldr", "vstr")):
        return 1 if after_access else 2  # neighbouring accesses share a cycle
    return DIVIDE_CYCLES if mnemonic.startswith(("sdiv", "udiv")) else 1


@cache
def _hook() -> Any:  # noqa: ANN401 - a ctypes function
    library = sources.cache() / "counter.so"
    source = Path(__file__).with_name("counter.c")
    subprocess.run(["gcc", "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
    return ctypes.CDLL(str(library)).count_block


def cortex_m4(ram_size: int = 128 * 1024) -> unicorn.Uc:
    engine = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
    engine.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M4)
    engine.mem_map(RAM, ram_size)
    return engine


def map_device(
    engine: unicorn.Uc,
    base: int,
    size: int,
    read: Callable[[int, int], int],
    write: Callable[[int, int, int], None],
) -> None:
    engine.mmio_map(
        base,
        size,
        lambda _, offset, width, __: read(base + offset, width),
        None,
        lambda _, offset, width, value, __: write(base + offset, width, value),
        None,
    )


class Cpu:
    """Holds a program. Arrays passed to its functions are copied into RAM, and back."""

    def __init__(self, elf: Path, ram_size: int = 1024 * 1024) -> None:
        self.engine = cortex_m4(ram_size)
        self.engine.mem_map(FLASH, FLASH_SIZE)
        self.flash_bytes = self.stack_bytes = 0
        with elf.open("rb") as file:
            program = ELFFile(file)
            for segment in program.iter_segments("PT_LOAD"):
                if segment["p_filesz"] and segment["p_paddr"] >> 24 == FLASH >> 24:
                    self.engine.mem_write(segment["p_paddr"], segment.data())
                    self.flash_bytes += segment["p_filesz"]
            table: Any = program.get_section_by_name(".symtab")
            self.symbols = {symbol.name: symbol["st_value"] for symbol in table.iter_symbols()}
        self._stack_top, self._free = RAM + ram_size, RAM
        self._counts = np.zeros(1 + 3 * FLASH_SIZE // 2, np.uint64)
        self._blocks = self._counts[1:].reshape(-1, 3)
        self._known: dict[tuple[int, int], tuple[int, int]] = {}
        handle, everywhere = ctypes.c_size_t(), (ctypes.c_uint64(1), ctypes.c_uint64(0))
        data = ctypes.c_void_p(self._counts.ctypes.data)
        uclib.uc_hook_add(
            self.engine._uch,
            ctypes.byref(handle),
            unicorn.UC_HOOK_BLOCK,
            _hook(),
            data,
            *everywhere,
        )

    def place(self, array: NDArray[Any]) -> int:
        address, self._free = self._free, self._free + (array.nbytes + 7) // 8 * 8
        self.engine.mem_write(address, array.tobytes())
        return address

    def call(self, name: str, *arguments: int | NDArray[Any]) -> Cost:
        words = [a if isinstance(a, int) else self.place(a) for a in arguments]
        stack, paint = self._stack_top - 64, b"\xa5" * 16384
        self.engine.mem_write(stack - len(paint), paint + np.array(words[4:], "<u4").tobytes())
        for register, word in zip(ARGUMENTS, words, strict=False):
            self.engine.reg_write(register, word)
        self.take_cost()
        self.run(name, stack)
        used = len(bytes(self.engine.mem_read(stack - len(paint), len(paint))).lstrip(b"\xa5"))
        self.stack_bytes = max(self.stack_bytes, used)
        for array, address in zip(arguments, words, strict=True):
            if not isinstance(array, int):
                array[...] = np.frombuffer(self.engine.mem_read(address, array.nbytes), array.dtype)
        return self.take_cost()

    def run(self, name: str, stack: int) -> None:
        self.engine.reg_write(arm_const.UC_ARM_REG_SP, stack)
        self.engine.reg_write(arm_const.UC_ARM_REG_LR, RETURN | 1)
        self.engine.emu_start(self.symbols[name] | 1, RETURN)

    def take_cost(self) -> Cost:
        """What has run since this was last called."""
        instructions = cycles = 0
        ran = np.flatnonzero(self._blocks[:, 0])
        for index, (runs, size, jumps) in zip(
            ran.tolist(), self._blocks[ran].tolist(), strict=True
        ):
            count, time = self._known.get((index, size)) or self._decode(index, size)
            instructions += runs * count
            cycles += runs * time + jumps * REFILL_CYCLES
        self._blocks[ran] = 0
        return Cost(instructions, cycles)

    def _decode(self, index: int, size: int) -> tuple[int, int]:
        decoder = capstone.Cs(
            capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB | capstone.CS_MODE_MCLASS
        )
        count = cycles = decoded = 0
        after_access = False
        for _, length, mnemonic, operands in decoder.disasm_lite(
            bytes(self.engine.mem_read(FLASH + 2 * index, size)), 0
        ):
            count, decoded = count + 1, decoded + length
            cycles += _cycles(mnemonic, operands, after_access)
            after_access = bool(re.match(r"(ldr|str)(?!d)", mnemonic))
        if decoded != size:
            raise SystemExit(f"cannot decode the block at {FLASH + 2 * index:#x}")
        self._known[index, size] = count, cycles
        return count, cycles
