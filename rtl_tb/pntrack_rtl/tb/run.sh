#!/bin/sh
# Usage: sh run.sh [icarus | verilator | ghdl] [--full] [--top MODULE SOURCE...] [+OPTION...]
#
# Builds the self-checking testbench and runs the sign-off. Exit status: 0 the core passed, 1 it failed, 2 there is no
# verdict, because of a bad argument or a failure of the tools.
#
#   --top MODULE SOURCE...   test your module, or with ghdl your VHDL-2008 entity, in place of ours
#   --full                   also walk through a whole frame: 9,184 symbols without grants, so best with verilator
#
set -u
# The slashes keep a line break at the end of the folder's name, which $(...) would drop.
kit=$(dirname -- "$0" && echo /) && kit=$(CDPATH='' cd -- "${kit%?/}" && printf '%s/' "$PWD") || exit 2
kit=${kit%/}

refuse() {
    printf 'run.sh: %s\n' "$1" >&2
    exit 2
}

usage() {
    sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$kit/run.sh"
    sed -n 's|^//\(   +\)|\1|p' "$kit/tb/pnt_bench.sv" | sed 's/^ //'
}

for word; do
    case $word in -h | --help) usage && exit 0 ;; esac
done
. "$kit/tb/paths.sh"
. "$kit/tb/dump.sh"
find_dump "$@"
make_scratch

# The head of the bench says which options there are, and what each takes.
add_option() {
    name=${1%%=*}
    case $name in *[!+a-z]* | +) refuse "the bench has no option $1; see --help" ;; esac
    form=$(sed -n "s|^//   \\($name\\(=[A-Z]*\\)\\{0,1\\}\\) .*|\\1|p" "$kit/tb/pnt_bench.sv")
    value=${1#"$name"}
    case $form in
        '') refuse "the bench has no option $name; see --help" ;;
        *=FILE) case $value in =?*) value==$build/dump ;; *) refuse "$name needs a file: $form" ;; esac ;;
        *=NAME) is_plain "${value#=}" && [ -f "$kit/tb/parts/${value#=}/steps.txt" ] || refuse "$1 names no folder of tb/parts" ;;
        *=H) case $value in '' | = | =*[!0-9A-Fa-f]* | =?????????*) refuse "$1 needs up to 8 hex digits" ;; esac ;;
        *=P) case $value in =[0-9] | =[0-9][0-9] | =0[0-9][0-9]) ;; *) refuse "$1 needs a number from 0 to 99" ;; esac ;;
        *=N) case $value in '' | = | =*[!0-9]*) refuse "$1 needs a whole decimal number" ;; esac ;;
        *) [ -z "$value" ] || refuse "$name takes no value" ;;
    esac
    case " $given " in *" $name "*) refuse "$name is given twice" ;; esac
    given="$given $name"
    options="$options $name$value"
    generics="$generics -gplus_${name#+}${value:-=true}"
}

# The lists hold only plain words, so they are used without quotes.
simulator='' top='' files=0 named='' folder='' sources='' includes='' options='' generics='' given=''
while [ $# -gt 0 ]; do
    case $1 in
        icarus | verilator | ghdl) simulator=$1 ;;
        # No block counts slots, so a block's sign-off is full as it is.
        --full) if grep -q '^//   +full' "$kit/tb/pnt_bench.sv"; then add_option +full; fi ;;
        --top)
            [ $# -gt 1 ] || refuse "--top needs the name of a module"
            shift
            top=$1
            case $top in '' | *[!A-Za-z0-9_]*) refuse "$top is not the name of a module" ;; esac
            ;;
        +*) add_option "$1" ;;
        *)
            [ -f "$1" ] || refuse "$1 is no simulator, option or file; see --help"
            case $1 in *.vhd | *.vhdl) vhdl=$1 ;; *) verilog=$1 ;; esac
            absolute "$1" && file=$path
            files=$((files + 1))
            [ "$files" -gt 3 ] || named="$named ${file##*/}"
            if [ "${file%/*}" != "$folder" ]; then
                folder=${file%/*}
                plain "$folder" && includes="$includes -I$path"
            fi
            plain "$file" && sources="$sources $path"
            ;;
    esac
    shift
done
[ "${top:+given}" = "${sources:+given}" ] || refuse "--top and your source files go together"
[ -n "$top" ] || ! grep -q 'bench needs --top' "$kit/tb/pnt_bench.sv" ||
    refuse "with grants, our block runs only within the core, whose kit tests it; give yours with --top"
if [ -z "$simulator" ]; then
    simulator=icarus
    command -v iverilog >/dev/null || simulator=verilator
    [ -z "${vhdl:-}" ] || simulator=ghdl
fi
if [ "$simulator" = ghdl ]; then
    [ -n "$top" ] || refuse "GHDL cannot read our SystemVerilog core; give yours with --top ENTITY SOURCE..."
    [ -z "${verilog:-}" ] || refuse "GHDL takes only VHDL, in files that end with .vhd or .vhdl, not $verilog"
else
    [ -z "${vhdl:-}" ] || refuse "$simulator cannot read $vhdl; use ghdl"
fi

cd "$kit" || exit 2
. ./tb/build.sh

# A bench connects every port that a core may have. Those that the compiler does not find are left out in the next try.
ports='PNT_FRAMING PNT_REGISTERS PNT_PROT'
until "build_$simulator" >"$build/log" 2>&1; do
    tried=$ports
    if lacks framing_error_o; then ports=$(without PNT_FRAMING); fi
    if lacks s_axil_awaddr; then ports=$(without PNT_REGISTERS); fi
    if lacks s_axil_awprot; then ports=$(without PNT_PROT); fi
    if [ "$ports" = "$tried" ]; then
        cat "$build/log" >&2
        refuse "the build failed"
    fi
done

ulimit -c 0 2>/dev/null
"run_$simulator" >"$build/log" 2>&1
status=$?
# The testbench checks the range of an option itself, and whether options go together.
! logged '^FAIL: \+' || refuse "$(sed -n 's/^FAIL: \(+.*\); [0-9]* [a-z]* were out.*/\1/p' "$build/log")"
if cause=$(tool_failure "$status"); then
    grep -aEv '^(PASS|FAIL)' "$build/log" | tail -n 20 >&2
    refuse "$cause; this is no verdict on the core"
fi

# A core can end the run with $finish, so status 0 alone is not a pass.
if [ "$status" -ne 0 ] || ! logged '^PASS: [0-9]* [a-z]*, 0 mismatches'; then
    logged '^FAIL' || echo "FAIL: the run ended without a verdict" >>"$build/log"
fi
failure=$(grep -a '^FAIL' "$build/log" | head -n 1)
[ -z "$dump" ] || publish_dump "$failure"
cat "$build/log"
[ -z "$dump" ] || [ -z "$failure" ] || what_the_dump_lacks
whose_hdl
[ -z "$failure" ]
