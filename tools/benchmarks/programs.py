"""Cross-compiles each benchmark into a program of its own, so that its flash can be read off."""

from __future__ import annotations

import subprocess
import sys
from functools import cache
from pathlib import Path

from benchmarks.cpu import FLASH, Cpu
from lifesign.device import sources

HERE = Path(__file__).parent
CMSIS = sources.Archive(
    "cmsisdsp==1.10.3",
    "307d32298faa7c58db912851027fce35f886fec7eb1a27c4b309ce1a97f47519",
    "LIFESIGN_CMSIS_ARCHIVE",
)
CMSIS_FILES = (
    "correlate_q15 lms_norm_q15 lms_norm_init_q15 fir_q15 fir_init_q15 rfft_q31 rfft_init_q31 "
    "cfft_q31 cfft_init_q31 cfft_radix4_q31 bitreversal bitreversal2 common_tables const_structs "
    "shift_q15 shift_q31 q15_to_q31 cmplx_mag_squared_q31 add_q31"
)
# As firmware/port/Makefile compiles the core.
GCC = ["arm-none-eabi-gcc", "-mthumb", "-mcpu=cortex-m4", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"]
GCC += ["-std=gnu99", "-O2", "-DNDEBUG", "-ffunction-sections", "-fdata-sections"]


def _object(name: str, files: list[Path], flags: list[str]) -> Path:
    out = sources.cache() / f"bench-{name}.o"
    subprocess.run(
        [
            *GCC,
            f"-I{sources.root()}/dsp_core/include",
            *flags,
            "-nostdlib",
            "-r",
            *files,
            "-o",
            out,
        ],
        check=True,
    )
    return out


@cache
def _ours() -> Path:
    return _object("ours", [HERE / "ours.c", *sorted(sources.root().glob("dsp_core/src/*.c"))], [])


@cache
def _peer() -> Path:
    tree = CMSIS.unpacked(lambda message: print(message, file=sys.stderr))
    files = [next(tree.glob(f"Source/*/arm_{name}.c")) for name in CMSIS_FILES.split()]
    flags = ["-DARM_MATH_DSP", "-DARM_MATH_LOOPUNROLL", "-w", f"-I{HERE}"]
    return _object(
        "peer", [HERE / "peer.c", *files], [*flags, f"-I{tree}/Include", f"-I{tree}/PrivateInclude"]
    )


def program(entry: str) -> Cpu:
    elf = sources.cache() / f"bench-{entry}.elf"
    objects = [_peer(), _ours()] if entry.startswith("peer") else [_ours()]
    linking = [
        "-nostartfiles",
        "--specs=nano.specs",
        f"-Wl,--gc-sections,-n,-e,{entry},-Ttext={FLASH:#x}",
    ]
    subprocess.run([*GCC, *linking, *objects, "-o", elf], check=True)
    return Cpu(elf)
