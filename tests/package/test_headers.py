"""The installed headers, as programs in C and C++ meet them."""

import os
import re
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

from harness import RMQSIM, ROOT
from installed import Installed, output_of

BUILD = Path(os.environ.get("RMQSIM_BUILD", ROOT / "build"))
STRICT = "-Wall -Wextra -pedantic-errors -Wconversion -Wshadow -Wundef -Wcast-qual -Werror".split()
STRICT_C = [*STRICT, "-Wstrict-prototypes", "-Wredundant-decls"]
STRICT_CPP = [*STRICT, "-Wold-style-cast", "-Wzero-as-null-pointer-constant", "-Wextra-semi"]
VERSION_PROGRAM = r"""
#include <rmq/version.h>
#include <stdio.h>
#if RMQ_VERSION_OF(0, 10, 0) <= RMQ_VERSION_OF(0, 9, 999) || \
    RMQ_VERSION_OF(1, 0, 0) <= RMQ_VERSION_OF(0, 999, 999)
#error "versions are out of order"
#endif
int main(void) {
    printf(RMQ_VERSION_STRING " %d.%d.%d %d", RMQ_VERSION_MAJOR, RMQ_VERSION_MINOR,
           RMQ_VERSION_PATCH, RMQ_VERSION_NUMBER);
}
"""


def functions_of(header):
    code = re.sub(r"/\*.*?\*/|^typedef [^{;]*;", "", header.read_text(), flags=re.S | re.M)
    return re.findall(r"\b(rmq_\w+)\(", code)


class Headers(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        cls.installed = Installed(BUILD, cls.folder / "prefix")

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def compile_each_header(self, compiler, suffix, *flags):
        sources = [
            self.write(
                header.stem + suffix,
                f"#include <rmq/{header.name}>\n" * 2 + "#if RMQ_VERSION_NUMBER\n#endif\n",
            )
            for header in self.installed.headers
        ]
        self.assertIn(f"client{suffix}", [source.name for source in sources])
        include = f"-I{self.installed.prefix}/include"
        self.assertEqual(output_of(compiler, "-fsyntax-only", include, *flags, *sources), "")

    def run_program(self, compiler, source, *flags):
        self.installed.link(compiler, source, self.folder / "program", *flags)
        return output_of(self.folder / "program")

    def test_each_header_compiles_alone_as_c(self):
        self.compile_each_header("cc", ".c", "-std=c11", *STRICT_C)

    def test_each_header_compiles_alone_as_cpp(self):
        for standard in "11", "14", "17", "2a":
            with self.subTest(standard):
                self.compile_each_header("c++", ".cpp", f"-std=c++{standard}", *STRICT_CPP)

    def test_every_function_links_from_cpp(self):
        headers = self.installed.headers
        names = [name for header in headers for name in functions_of(header)]
        self.assertLessEqual({"rmq_exception_name", "rmq_client_query"}, set(names))
        lines = [f"#include <rmq/{header.name}>" for header in headers]
        lines += [f"auto *volatile to_{name} = &{name};" for name in names]
        source = self.write("every.cpp", "\n".join([*lines, "int main() {}"]))
        self.assertEqual(self.run_program("c++", source), "")

    def test_a_cpp_program_sends(self):
        source = ROOT / "tests/package/cpp_consumer/own_host.cpp"
        output = self.run_program("c++", source, "-std=c++11", *STRICT_CPP)
        self.assertIn("IllegalStateException after 3000 ms", output)

    def test_there_is_one_version(self):
        output = self.run_program("cc", self.write("numbers.c", VERSION_PROGRAM), *STRICT_C)
        text, parts, number = output.split()
        major, minor, patch = map(int, text.split("."))
        self.assertEqual((parts, int(number)), (text, major * 1_000_000 + minor * 1000 + patch))
        self.assertEqual(self.installed.pkg_config("--modversion", "rmq", "rmq_host"), [text, text])
        self.assertEqual(output_of(RMQSIM, "--version"), f"rmqsim {text}\n")
        package = next(self.installed.prefix.rglob("rmq-config-version.cmake")).read_text()
        self.assertIn(f'set(PACKAGE_VERSION "{text}")', package)


if __name__ == "__main__":
    if not shutil.which("c++"):
        print("skipped: there is no C++ compiler")
        sys.exit(77)
    unittest.main()
