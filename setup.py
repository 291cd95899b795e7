"""Builds each NAME.pyx below csrc/ as bglamtool._kernels.NAME."""

import os
import sys
import threading
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# No fused multiply-add: it would round differently on ARM64, and one seed must give one picture.
FLAGS = (
    ["/O2"] if sys.platform == "win32" else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno"]
)
# For `make sanitize`. Python's own flags would let signed overflow pass.
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
LINK_FLAGS = SANITIZERS if os.environ.get("BGLAMTOOL_SANITIZE") else []
if LINK_FLAGS:
    FLAGS += [*SANITIZERS, "-O1", "-g1", "-fno-omit-frame-pointer", "-fno-wrapv"]
SOURCES = Path("csrc")
SHARED = (SOURCES / "core").as_posix()
# Cython's own support code goes into one module, which spares each kernel from compiling it.
SUPPORT = "bglamtool._kernels._support"

extensions = [
    Extension(
        f"bglamtool._kernels.{source.stem}",
        [source.as_posix()],
        include_dirs=[source.parent.as_posix(), SHARED],
        depends=[header.as_posix() for header in SOURCES.rglob("*.h")],
        extra_compile_args=FLAGS,
        extra_link_args=LINK_FLAGS,
    )
    for source in sorted(SOURCES.rglob("*.pyx"))
]
extensions.append(
    Extension(SUPPORT, ["_support.c"], extra_compile_args=FLAGS, extra_link_args=LINK_FLAGS)
)
directives = {
    "language_level": 3,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "initializedcheck": False,
}


def compilers_at_once() -> int | None:
    try:
        threading.Thread().start()
    except RuntimeError:
        return None
    return os.cpu_count()


setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build",
        include_path=sorted({path.parent.as_posix() for path in SOURCES.rglob("*.pxd")}),
        compiler_directives=directives,
        shared_utility_qualified_name=SUPPORT,
    ),
    options={"build_ext": {"parallel": compilers_at_once()}},
)
