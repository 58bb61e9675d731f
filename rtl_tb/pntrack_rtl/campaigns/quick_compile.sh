# Goes ahead of each call of the compiler in a build of Verilator's, as its OBJCACHE: COMPILER FLAG... -c -o OBJECT SOURCE.
# The runtime and its headers are the same for every fault, and are kept in the folder $SHARED_OBJECTS. A small core runs
# for less time than the optimiser would take.
set -e
for word; do
    shift
    case $word in -c | -o | -O?) ;; *.o) object=$word ;; *.cpp) source=$word ;; *) set -- "$@" "$word" ;; esac
done
case $object in
    verilated*)
        [ -f "$SHARED_OBJECTS/$object" ] || "$@" -O0 -c -o "$SHARED_OBJECTS/$object" "$source"
        cp "$SHARED_OBJECTS/$object" "$object"
        ;;
    *)
        header=$SHARED_OBJECTS/headers.h
        if [ ! -f "$header.gch" ]; then
            printf '#include "%s"\n' verilated.h verilated_timing.h >"$header"
            "$@" -O0 -x c++-header -o "$header.gch" "$header"
        fi
        "$@" -O0 -include "$header" -c -o "$object" "$source"
        ;;
esac
