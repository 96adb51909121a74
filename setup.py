"""Compiles the Cython kernels. Everything else is declared in pyproject.toml."""

import multiprocessing
import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=["genoindex"],
        depends=["genoindex/intrinsics.h"],
        extra_compile_args=["-O3", "-g0"],
    )
    for source in sorted(Path("genoindex").rglob("*.pyx"))
]

# Cython's support code for buffers is compiled once, here, and not into every kernel.
SUPPORT = "genoindex._cython_support"
Path("build/cython").mkdir(parents=True, exist_ok=True)
extensions.append(
    Extension(SUPPORT, ["build/cython/_cython_support.c"], extra_compile_args=["-g0"])
)

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        # A process that is not forked would run this file again.
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
        shared_utility_qualified_name=SUPPORT,
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "initializedcheck": False,
            "auto_pickle": False,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
