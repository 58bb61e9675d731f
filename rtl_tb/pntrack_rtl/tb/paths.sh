# The scratch folder of run.sh, and paths that every tool takes.
#
# The tools copy paths into makefiles, shell commands and their own files without quoting them, and Icarus opens no file
# whose name is not ASCII. So they only see plain paths: short ones, of letters, digits and _./-

# A range such as a-z would take in accented letters in some locales.
plain_characters=abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_./-
links=0

is_plain() {
    case $1 in *[!$plain_characters]*) return 1 ;; esac
    [ "${#1}" -le 200 ]
}

# Sets $build. It lies in TMPDIR if that path is plain, and else in the system's folder.
make_scratch() {
    for root in "${TMPDIR:-/tmp}" /tmp /var/tmp; do
        root=$(CDPATH='' cd -- "$root" 2>/dev/null && pwd -P) && is_plain "$root" || continue
        build=$(mktemp -d "$root/pntrack-XXXXXXXX" 2>/dev/null) || continue
        trap 'rm -rf "$build"' EXIT
        trap 'exit 130' INT TERM
        export TMPDIR="$build" TMP="$build" TEMP="$build"
        return
    done
    refuse "the tools need a folder whose path has only letters, digits and _./-; set TMPDIR to one"
}

# Sets $path.
absolute() {
    case $1 in
        /*) path=$1 ;;
        *) path=$PWD/$1 ;;
    esac
}

# Sets $path to this absolute path if it is plain. Else to a link in $build, named so that messages stay clear.
plain() {
    path=$1
    is_plain "$path" && return
    links=$((links + 1))
    path=$build/link$links/$(printf '%s' "${1##*/}" | LC_ALL=C tr -c "$plain_characters" _ | sed 's/^\.*$/_/' | tail -c 60)
    mkdir "${path%/*}" && ln -s "$1" "$path" || refuse "cannot make a link in $build; set TMPDIR to another folder"
}
