"""Turns a public header into a C program that passes only while all that it offers is still there.

The program names every function, type, field, enumerator and macro with its type or value, links
every function, and fills every struct by position.
"""

import re
from collections.abc import Iterator
from pathlib import Path

PRELUDE = """\
#define HAS_TYPE(name, type) _Static_assert(_Generic(name, type: 1, default: 0), #name " changed")
#define HAS_VALUE(name, value) _Static_assert((name) == (value), #name " changed")
#define LINKS(function) linked = (void (*)(void))function
#define KEEPS_PLACE(type, field) { \\
    type from = {0}; \\
    *(unsigned char *)&from.field = 1; \\
    type to = by_position_##type(from); \\
    if (*(unsigned char *)&to.field != 1) { moved = dprintf(2, #type "." #field " moved\\n"); } \\
}
int dprintf(int descriptor, const char *format, ...); /* <stdio.h> would hide a lost include */
static void (*volatile linked)(void);
static int moved;
"""
FIELD_NAME = re.compile(r"(?<=\(\*)\w+(?=\)\()|\w+(?=(\[\d+\])?$)")


def with_includes(header: Path, seen: set[str]) -> Iterator[tuple[str, str]]:
    """A program may rely on what a header brings in, too."""
    seen.add(header.name)
    text = re.sub(r"/\*.*?\*/", "", header.read_text(encoding="utf-8"), flags=re.S)
    for name in re.findall(r'#include "rmq/(.*)"', text):
        if name not in seen:
            yield from with_includes(header.with_name(name), seen)
    yield header.name, text


def declarations(text: str) -> list[str]:
    code = re.sub(
        r"^#(.*\\\n)*.*|RMQ_(BEGIN|END)_DECLS|__attribute__\(\(\w+\)\)", "", text, flags=re.M
    )
    return [" ".join(each.split()) for each in re.findall(r"((?:[^;{]|\{[^}]*\})+);", code)]


class ApiProgram:
    def __init__(self, header: Path) -> None:
        self.functions: list[str] = []
        self._lines = [f"#include <rmq/{header.name}>", PRELUDE]
        self._steps: list[str] = []
        self._leaves: dict[str, list[str]] = {}
        for name, text in with_includes(header, set()):
            self._macros(text, have_fixed_values=name != "version.h")
            for declaration in declarations(text):
                self._declaration(declaration)

    def text(self) -> str:
        return "\n".join(
            [*self._lines, "int main(void) {", *self._steps, "return !!moved;", "}", ""]
        )

    def _macros(self, text: str, have_fixed_values: bool) -> None:
        for name, value in re.findall(r"^#define (RMQ_\w+)(.*)", text, flags=re.M):
            if not name.endswith(("_H", "_")):
                self._lines.append(f"#ifndef {name}\n#error {name} is gone\n#endif")
            if have_fixed_values and value.startswith(" "):
                self._lines.append(f"HAS_VALUE({name},{value});")

    def _declaration(self, text: str) -> None:
        if named := re.fullmatch(r"typedef ((?:struct|enum) \w+) (?:\{.*\} )?(\w+)", text):
            self._lines.append(f"HAS_TYPE(({named[2]} *)0, {named[1]} *);")
        if found := re.fullmatch(r"(?:typedef )?enum (?:\w+ )?\{(.*)\}.*", text):
            self._enumerators(found[1])
        elif found := re.fullmatch(r"typedef struct \w+ \{(.*); \} (\w+)", text):
            self._struct(found[2], found[1].split(";"))
        elif found := re.fullmatch(r"typedef (.*?)(\w+)(\(.*\))", text):
            self._lines.append(f"HAS_TYPE(({found[2]} *)0, {found[1]}(*){found[3]});")
        elif found := re.fullmatch(r"(.*?)(rmq_\w+)(\(.*\))", text):
            self._lines.append(f"HAS_TYPE(&{found[2]}, {found[1]}(*){found[3]});")
            self._steps.append(f"LINKS({found[2]});")
            self.functions.append(found[2])
        elif not named and not re.fullmatch(r"struct \w+", text):
            raise ValueError(f"teach {Path(__file__).name} this kind of declaration: {text}")

    def _enumerators(self, body: str) -> None:
        value = -1
        for item in body.strip(" ,").split(","):
            name, _, stated = item.partition("=")
            value = int(stated, 0) if stated else value + 1
            self._lines.append(f"HAS_VALUE({name.strip()}, {value});")

    def _struct(self, struct: str, fields: list[str]) -> None:
        leaves = self._leaves[struct] = [
            leaf for each in fields for leaf in self._field(struct, each)
        ]
        # Without inner braces, so that this also fails if a struct inside another grows.
        values = ", ".join(f"from.{leaf}" for leaf in leaves)
        self._lines.append(f"static {struct} by_position_{struct}({struct} from)")
        self._lines.append(f"{{ return ({struct}){{{values}}}; }}")
        self._steps += [f"KEEPS_PLACE({struct}, {leaf})" for leaf in leaves]

    def _field(self, struct: str, text: str) -> list[str]:
        """Checks its type, and gives the scalars that it is made of."""
        name = FIELD_NAME.search(text)
        if not name:
            raise ValueError(f"teach {Path(__file__).name} this kind of field: {text}")
        before, after = text[: name.start()], text[name.end() :]
        self._lines.append(f"HAS_TYPE(&(({struct} *)0)->{name[0]},{before}(*){after});")
        if after.startswith("["):
            return [f"{name[0]}[{index}]" for index in range(int(after[1:-1]))]
        return [f"{name[0]}.{leaf}" for leaf in self._leaves.get(before.strip(), [])] or [name[0]]
