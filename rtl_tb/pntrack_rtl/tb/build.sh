# What run.sh does for each simulator. It runs in the kit's folder, with a scratch folder in $build.

# Calls the command with the defines and all SystemVerilog files behind it.
with_verilog() {
    # A directive outlasts its file. This keeps yours from the bench, whose clock would else run in your time unit.
    printf '%s\n' '`resetall' '`timescale 1ns/1ps' >"$build/directives.sv"
    if [ -z "$top" ]; then
        "$@" -f files.f "$build/directives.sv" tb/*.sv
        return
    fi
    for port in $ports; do set -- "$@" "-D$port"; done
    set -- "$@" "-DPNT_CORE=$top" $includes "$(sed -n 1p files.f | tr -d '\r')" $sources "$build/directives.sv"
    # A block's own adapter needs our HDL, and yours may well be a copy with the same name.
    for file in tb/*.sv; do case $file in tb/pnt_?*_words.sv) ;; *) set -- "$@" "$file" ;; esac; done
    "$@"
}

logged() {
    grep -aEq "$1" "$build/log"
}

# Whether the log of the build says that the core has no such port.
lacks() {
    logged "port ..$1.. is not a port of u_core|Pin not found: .$1.|no (declaration|interface) for .$1."
}

without() {
    echo "$ports" | sed "s/$1//"
}

case $simulator in
    icarus) command -v iverilog >/dev/null || refuse "iverilog was not found; install Icarus Verilog 11 or later" ;;
    ghdl) command -v ghdl >/dev/null || refuse "ghdl was not found; install GHDL 2 or later" ;;
    verilator)
        verilator=$(command -v "${VERILATOR:-verilator}" || command -v "${VERILATOR:-verilator-cli}") ||
            refuse "${VERILATOR:-verilator} was not found; install Verilator 5 or Icarus Verilog, or set VERILATOR"
        root=$("$verilator" --getenv VERILATOR_ROOT 2>/dev/null)
        if ! is_plain "$root" && [ -x "$root/bin/verilator_bin" ]; then
            plain "$root"
            export VERILATOR_ROOT="$path"
            verilator=$path/bin/verilator_bin
        fi
        ;;
esac

build_icarus() {
    echo '+timescale+1ns/1ps' >"$build/timescale"
    with_verilog iverilog -g2012 -f "$build/timescale" -s pnt_bench -o "$build/bench"
}

# vvp treats SIGTERM as $stop. With -N it then fails, which shows the signal unless the design itself has a $stop.
run_icarus() {
    stop=-N
    if grep -q '"$stop"' "$build/bench"; then stop=-n; fi
    vvp "$stop" "$build/bench" $options
}

build_verilator() {
    # This stands in for the one step of Verilator's build that needs Python.
    printf '%s\n' 'echo "#define VL_INCLUDE_OPT include"' \
        'for file; do case $file in -*) ;; *) echo "#include \"$file\"" ;; esac; done' >"$build/includer.sh"
    # Its makefile has the kit's path in VM_USER_DIR, without quotes and without need, so that is taken out.
    with_verilog "$verilator" --cc --exe --main --timing --timescale 1ns/1ps --top-module pnt_bench -Wno-fatal -Wno-lint \
        -Wno-style --x-initial unique --no-MMD --output-split 0 -CFLAGS -std=c++20 --Mdir "$build" -o bench &&
        sed '/^VM_USER_DIR/,/^### /d' "$build/Vpnt_bench.mk" >"$build/bench.mk" &&
        make -C "$build" -f bench.mk -j 4 VERILATOR_INCLUDER='sh includer.sh' VM_PARALLEL_BUILDS=0 \
            OPT_FAST=-O1 OPT_GLOBAL=-O0
}

# Verilator has no X. Flip-flops start at random instead, so that a missing reset shows.
run_verilator() {
    "$build/bench" +verilator+rand+reset+2 +verilator+seed+1 $options
}

# VHDL has no defines, so the lines of the ports that the entity lacks are taken out of the file that binds it.
build_ghdl() {
    script="s/work\\.your_core/work.$top/"
    for port in $ports; do script="$script;s/-- $port//"; done
    sed "$script;/-- PNT_[A-Z]*[[:space:]]*\$/d" tb/vhdl/pnt_core.vhd >"$build/pnt_core.vhd"
    package=$(sed -n 1p files.f | tr -d '\r')
    plain "$kit"
    set -- "$path/${package%.sv}.vhd" $sources
    for file in tb/vhdl/*.vhd; do [ "$file" = tb/vhdl/pnt_core.vhd ] || set -- "$@" "$path/$file"; done
    # GHDL finds the order of the files itself.
    (cd "$build" && ghdl -i --std=08 "$@" "$build/pnt_core.vhd" && ghdl -m --std=08 -Wno-hide pnt_bench)
}

# Only GHDL's mcode back end leaves no program behind.
run_ghdl() {
    set -- "$build/pnt_bench"
    [ -x "$1" ] || set -- ghdl -r --std=08 -Wno-hide "--workdir=$build" pnt_bench
    "$@" $generics --ieee-asserts=disable
}

# Prints why the run that ended with this status says nothing about the core. Fails if it does say something.
tool_failure() {
    # The simulators ignore a write that fails, so a full disk would leave a short log or dump without a word.
    if ! printf '%65536s' '' 2>/dev/null >"$build/room" || logged '^FAIL: cannot write the dump'; then
        echo "$build cannot be written; make room there, or set TMPDIR"
    elif [ "$1" -eq 0 ] || logged '^FAIL'; then
        return 1
    elif logged 'error during elaboration'; then
        echo "the build failed"
    elif [ "$1" -gt 128 ] && [ "$1" -le 192 ] && [ "$1" -ne 134 ]; then
        echo "$simulator was ended by signal $(($1 - 128))"
    elif logged 'invalid memory access|GHDL Bug occurred'; then
        echo "$simulator crashed"
    elif logged '^FATAL: |%Error|%Fatal|^simulation (finished|stopped) @|:error: simulation failed'; then
        # The design ended the run itself. Verilator then calls abort(), which gives status 134.
        return 1
    else
        echo "$simulator crashed or was stopped, with status $1"
    fi
}

# The files that differ from tb/checksums.txt, whatever their line ends. Fails if there is no program to tell.
edited() {
    sum=sha256sum
    command -v sha256sum >/dev/null || sum='shasum -a 256'
    command -v "${sum%% *}" >/dev/null && [ -f tb/checksums.txt ] || return 1
    tr -d '\r' <tb/checksums.txt | grep -E "$1" >"$build/checksums"
    $sum -c "$build/checksums" 2>/dev/null | sed -n 's/: FAILED.*//p' | while read -r file; do
        grep -q "^$(tr -d '\r' 2>/dev/null <"$file" | $sum | cut -c1-64)  $file" "$build/checksums" || printf ' %s' "$file"
    done
}

whose_hdl() {
    if [ -n "$top" ]; then
        [ "$files" -le 3 ] || named="$named and $((files - 3)) more"
        whose="yours, $top from$named" concerned='  (tb/|run.sh|pnt_pkg)' untouched='The bench is'
    else
        whose="the kit's hdl/" concerned=. untouched='It and the bench are'
    fi
    printf 'HDL: %s, under %s. ' "$whose" "$simulator"
    if ! changes=$(edited "$concerned"); then
        echo "Whether the kit was edited is not known."
    elif [ -n "$changes" ]; then
        echo "EDITED since the kit was written:$changes."
    else
        echo "$untouched as written."
    fi
}
