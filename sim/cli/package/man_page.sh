#!/bin/sh
# Usage: man_page.sh PROGRAM TEMPLATE OUTPUT
# Fills the template's @COMMANDS@ from the program's own help, so that the two cannot disagree.
set -eu
program=$1 template=$2 output=$3

# Help is a summary, a usage line, a table of options, and then text that is laid out already.
help_as_roff() {
    sed 's/\\/\\e/g; s/-/\\-/g; s/^[.'\'']/\\\&&/' | awk '
        NR == 1 { summary = $0; next }
        NR == 3 { print ".SS " substr($0, 8); print summary; next }
        NR <= 4 { next }
        !in_text && /^  \\-\\-/ {
            line = substr($0, 3)
            gap = index(line, "  ")
            help = substr(line, gap)
            sub(/^ +/, "", help)
            print ".TP\n.B " substr(line, 1, gap - 1) "\n" help
            next
        }
        !in_text { in_text = 1; print ".PP\n.nf"; if ($0 == "") next }
        { print }
        END { if (in_text) print ".fi" }'
}

version=$("$program" --version)
commands=$("$program" --help | sed -n '/^Examples:/q; s/^  \([a-z][a-z]*\)  .*/\1/p')
{
    sed "s/@VERSION@/$version/; /@COMMANDS@/,\$d" "$template"
    for command in $commands; do
        "$program" "$command" --help | help_as_roff
    done
    sed '1,/@COMMANDS@/d' "$template"
} >"$output"
