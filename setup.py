"""Builds each csrc/NAME.pyx as bglamtool._kernels.NAME."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# No fused multiply-add: it would round differently on ARM64, and one seed must give one picture.
FLAGS = (
    ["/O2"] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno"]
)
SOURCES = Path("csrc")
# Cython's own support code goes into one module, which spares each kernel from compiling it.
SUPPORT = "bglamtool._kernels._support"

extensions = [
    Extension(
        f"bglamtool._kernels.{source.stem}",
        [source.as_posix()],
        include_dirs=[SOURCES.as_posix()],
        depends=[header.as_posix() for header in SOURCES.glob("*.h")],
        extra_compile_args=FLAGS,
    )
    for source in sorted(SOURCES.glob("*.pyx"))
]
extensions.append(Extension(SUPPORT, ["_support.c"], extra_compile_args=FLAGS))
directives = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
}

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build",
        include_path=[SOURCES.as_posix()],
        compiler_directives=directives,
        shared_utility_qualified_name=SUPPORT,
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
