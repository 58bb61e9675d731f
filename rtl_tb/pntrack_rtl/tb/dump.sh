# The files of +dump=FILE. The testbench writes them in $build, and they reach FILE and FILE.signoff with the verdict.
# `pntrack compare` fails a dump that has a line "// FAIL: ...", whatever its words are.

# Sets $dump from the arguments of run.sh. It voids an earlier run's files at once, since this run may end at any point.
find_dump() {
    dump='' signs_off=yes
    for word; do
        case $word in
            +dump=?*) absolute "${word#+dump=}" && dump=$path ;;
            +quick | +nocheck | +part=*) signs_off='' ;;
        esac
    done
    [ -n "$dump" ] || return 0
    for file in "$@" "$kit/signoff/"*.mem; do
        case $file in icarus | verilator | ghdl) continue ;; esac
        [ ! "$dump" -ef "$file" ] || refuse "+dump would overwrite $file; name another file"
    done
    if [ "${dump%/*}/" -ef "$kit" ] && grep -qF "\"${dump##*/}\":" "$kit/manifest.json"; then
        refuse "+dump would overwrite the kit's ${dump##*/}; name another file"
    fi
    void_dump || cannot_write "$dump"
    # A run without the sign-off has no claim to that name, unless the file is a dump.
    if [ -f "$dump.signoff" ] && { [ -n "$signs_off" ] || ! grep -aEqv '^([0-9a-fxzuwlhXZ-]*|// FAIL.*)$' "$dump.signoff"; }; then
        rm -f "$dump.signoff" || cannot_write "$dump.signoff"
    fi
}

void_dump() {
    # A pipe or a device holds nothing of an earlier run.
    if [ -e "$dump" ] && [ ! -f "$dump" ] && [ ! -d "$dump" ]; then return 0; fi
    echo "// FAIL: run.sh ended without a verdict and without a dump" >"$dump"
}

cannot_write() {
    refuse "cannot write the dump $1; name a file in a folder that exists, has room and can be written"
}

# Takes the first line of a failing verdict, or nothing for a pass.
publish_dump() {
    : >>"$build/dump"
    for ending in .signoff ''; do
        file=$build/dump$ending
        [ -f "$file" ] || continue
        if [ -n "$1" ]; then
            [ -z "$(tail -c 1 "$file")" ] || echo >>"$file"
            printf '// %s\n' "$1" >>"$file"
        fi
        cat "$file" >"$dump$ending" && continue
        void_dump 2>/dev/null
        cannot_write "$dump$ending"
    done
}

what_the_dump_lacks() {
    part=$(sed -n 's/^First wrong in: \(.*\)\. The parts .*/\1/p' "$build/log" | head -n 1)
    held='the vector set'
    [ ! -f "$build/dump.signoff" ] || held='the vector set and the sign-off'
    case $part in
        'the set' | 'the sign-off') ;;
        '') echo "The failure may not be in the dump, which holds only the output for $held, as far as the run came." ;;
        *) echo "The failing test sequence is not in the dump, which holds only the output for $held." ;;
    esac
}
