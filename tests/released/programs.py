"""Builds a release's C programs against a build, in each way that its docs/library.md gives."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from installed import EXTRA_FLAGS, Installed, output_of  # noqa: E402

__all__ = ["Installed", "build_programs", "output_of"]


def configure_consumer(folder: Path, name: str, *options: str) -> None:
    flags = f"-DCMAKE_C_FLAGS={' '.join(EXTRA_FLAGS)}"
    source = folder / "consumer"
    output_of("cmake", "-S", source, "-B", folder / name, "-DWITH_HOST=ON", flags, *options)


def build_programs(folder: Path, installed: Installed, tree: Path) -> None:
    (folder / "by-pkg-config").mkdir()
    for source in sorted(folder.glob("programs/*.c")):
        installed.link("cc", source, folder / "by-pkg-config" / source.stem)

    configure_consumer(folder, "by-cmake", f"-DCMAKE_PREFIX_PATH={installed.prefix}")
    output_of("cmake", "--build", folder / "by-cmake")

    # This proves the options and targets. To build them would compile the whole core again, which
    # `./dev package` does.
    fetched = f"-DFETCHCONTENT_SOURCE_DIR_RMQSIM={tree}"
    configure_consumer(folder, "by-fetch", "-DRMQ_GIT_URL=unused", fetched)
