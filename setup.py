"""Hands the C core to setuptools. Everything else is in pyproject.toml."""

from setuptools import setup

setup(cffi_modules=["host/build_core.py:builder"])
