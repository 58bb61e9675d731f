#!/bin/sh
# Builds and runs the self-checking bench. Exit status: 0 passed, 1 failed, 2 it could not be built.
#
#   sh run.sh [icarus | verilator] [--top MODULE SOURCE...] [+OPTION...]
#
# With --top it tests your module in place of ours. The head of the bench in tb/ lists the ports and the options.
set -u

refuse() {
    printf 'run.sh: %s\n' "$1" >&2
    exit 2
}

absolute() {
    case $1 in
        /*) printf '%s' "$1" ;;
        *) printf '%s/%s' "$PWD" "$1" ;;
    esac
}

# Quoted for eval.
quoted() {
    printf " '%s'" "$(printf '%s' "$1" | sed "s/'/'\\\\''/g")"
}

simulator=icarus top='' sources='' options=''
command -v iverilog >/dev/null || simulator=verilator
while [ $# -gt 0 ]; do
    case $1 in
        icarus | verilator) simulator=$1 ;;
        --top)
            [ $# -gt 1 ] || refuse "--top needs the name of a module"
            shift
            top=$1
            case $top in '' | *[!A-Za-z0-9_]*) refuse "$top is not the name of a module" ;; esac
            ;;
        +dump=*) options=$options$(quoted "+dump=$(absolute "${1#+dump=}")") ;;
        +*)
            name=${1%%=*}
            case ${1#"$name"} in =*[!0-9A-Fa-f]* | =) refuse "$1 needs a number" ;; esac
            case $1 in *=*) name=$name= ;; esac
            grep -qF -e "//   $name" "$(dirname -- "$0")"/tb/pnt_bench.sv || refuse "the bench has no option $1"
            options=$options$(quoted "$1")
            ;;
        *)
            [ -f "$1" ] || refuse "$1 is no file. Usage: sh run.sh [icarus | verilator] [--top MODULE SOURCE...] [+OPTION...]"
            sources=$sources$(quoted "-I$(dirname -- "$(absolute "$1")")")$(quoted "$(absolute "$1")")
            ;;
    esac
    shift
done
[ "${top:+given}" = "${sources:+given}" ] || refuse "--top and your source files go together"

build=$(mktemp -d) || exit 2
trap 'rm -rf "$build"' EXIT
trap 'exit 130' INT TERM
CDPATH='' cd -- "$(dirname -- "$0")" || exit 2

if [ -n "$top" ]; then
    eval "set -- -DPNT_CORE=$top $(sed -n 1p files.f | tr -d '\r') $sources"
    set -- "$@" tb/pnt_bench.sv tb/pnt_memories.sv tb/pnt_words.sv
else
    set -- -f files.f tb/*.sv
fi

if [ "$simulator" = icarus ]; then
    command -v iverilog >/dev/null || refuse "iverilog was not found; install Icarus Verilog 11 or later"
    iverilog -g2012 -s pnt_bench -o "$build/bench" "$@" >"$build/log" 2>&1
    built=$?
    set -- vvp -n "$build/bench"
else
    verilator=$(command -v "${VERILATOR:-verilator}" || command -v "${VERILATOR:-verilator-cli}") ||
        refuse "${VERILATOR:-verilator} was not found; install Verilator 5 or Icarus Verilog, or set VERILATOR"
    # This stands in for the one step of Verilator's build that needs Python.
    printf '%s\n' 'echo "#define VL_INCLUDE_OPT include"' \
        'for file; do case $file in -*) ;; *) echo "#include \"$file\"" ;; esac; done' >"$build/includer.sh"
    "$verilator" --cc --exe --main --timing --timescale 1ns/1ps --top-module pnt_bench -Wno-fatal -Wno-lint -Wno-style \
        --x-initial unique --no-MMD --output-split 0 -CFLAGS -std=c++20 --Mdir "$build" -o bench "$@" >"$build/log" 2>&1 &&
        make -C "$build" -f Vpnt_bench.mk -j 4 VERILATOR_INCLUDER='sh includer.sh' VM_PARALLEL_BUILDS=0 \
            OPT_FAST=-O1 OPT_GLOBAL=-O0 >>"$build/log" 2>&1
    built=$?
    # Verilator has no X. Flip-flops start at random instead, so that a missing reset shows.
    set -- "$build/bench" +verilator+rand+reset+2 +verilator+seed+1
fi
if [ "$built" -ne 0 ]; then
    cat "$build/log" >&2
    refuse "the build failed"
fi

# A core can end the run with $finish, so status 0 alone is not a pass.
ulimit -c 0 2>/dev/null
eval "\"\$@\" $options" >"$build/log" 2>&1
status=$?
cat "$build/log"
[ "$status" -eq 0 ] && ! grep -q '^FAIL' "$build/log" && grep -q '^PASS: [0-9]* [a-z]*, 0 mismatches' "$build/log" && exit 0
grep -q '^FAIL' "$build/log" || echo "FAIL: the run ended without a verdict"
exit 1
