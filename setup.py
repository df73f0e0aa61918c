"""Hands the C core to setuptools. Everything else is in pyproject.toml."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class WithFirmwareSources(build_py):  # type: ignore[misc]
    """`lifesign firmware` must work from an installed package, so that carries the sources."""

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            copy = Path(self.build_lib, "lifesign", "_sources")
            shutil.rmtree(copy, ignore_errors=True)
            for folder in ("dsp_core/include", "dsp_core/src", "firmware"):
                shutil.copytree(folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))


setup(cffi_modules=["host/build_core.py:builder"], cmdclass={"build_py": WithFirmwareSources})
