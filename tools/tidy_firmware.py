"""Runs clang-tidy on the port and the module, with the headers that the image's build makes."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

from lifesign.device import sources
from lifesign.device.build import Firmware


def main() -> int:
    root = sources.root()
    probe = ["arm-none-eabi-gcc", "-mthumb", "-xc", "-M", "-include", "string.h", "/dev/null"]
    headers = subprocess.check_output(probe, text=True).split()
    newlib = Path(next(name for name in headers if name.endswith("/string.h"))).parent
    flags = ["--target=arm-none-eabi", "-mcpu=cortex-m4", "-mfloat-abi=hard", "-std=gnu99"]
    flags += [
        f"-I{root / name}" for name in ("firmware/port", "firmware/module", "dsp_core/include")
    ]
    flags += [
        f"-isystem{path}" for path in (sources.micropython(print), Firmware().image(), newlib)
    ]
    files = sorted(map(str, root.glob("firmware/*/*.c")))
    return subprocess.call(["clang-tidy", "--quiet", *files, "--", "-DNDEBUG", *flags])


if __name__ == "__main__":
    sys.exit(main())
