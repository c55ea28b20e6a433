#!/usr/bin/env bash
# Installs the library into a new folder, and uses it as programs do. `make check` runs this.
set -Eeuo pipefail
trial=$1
golden=../../testdata/golden
trap 'echo "$0: line $LINENO failed" >&2' ERR

# Installs into the folder $trial/$1, with DECODER_ONLY=$2, and has later programs use that prefix.
install_into() {
    prefix=$trial/$1
    $MAKE --silent install PREFIX="$prefix" LIBDIR="$prefix/lib" DESTDIR= DECODER_ONLY="$2"
    export PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib
}

compile() {
    $CC -std=c99 -Wall -Wextra -Werror -pedantic -o "$trial/program" "$@"
}

# Prints the symbols that a library exports.
exported() {
    $NM --extern-only --defined-only "$@" | awk 'NF == 3 { print $3 }' | sort
}

# Prints the functions that the header declares under the given compiler flags.
declared() {
    $CC -E -P "$@" - <<<'#include <bolz.h>' | grep -o 'bolz_[a-z_]*(' | tr -d '(' | sort
}

# The package $1 is the library lib$2: programs ask for its soname, and it exports just what its header declares.
leads_to() {
    local functions
    functions=$(declared $(pkg-config --cflags "$1"))
    diff <(echo "$functions") <(exported "$prefix/lib/lib$1.a")
    diff <(echo "$functions") <(exported --dynamic "$prefix/lib/lib$1.so")
    compile tests/calls.c $(pkg-config --cflags --libs "$1")
    [ "$(readelf --dynamic "$trial/program" | grep -o 'libbolz[^]]*')" = "lib$2.so.0" ]
    "$trial/program" $golden
}

# The static library links beside a program's own libsais and another Rust library, in either order.
links_beside_others() {
    local own=$prefix/lib/libbolz.a other=$trial/libother.a flags
    flags=$(pkg-config --static --cflags --libs bolz | sed 's/-lbolz[^ ]*//')
    $RUSTC --edition 2024 --crate-type staticlib -o "$other" tests/linking/other.rs
    compile tests/linking/program.c "$own" "$other" $flags
    "$trial/program" $golden
    compile tests/linking/program.c "$other" "$own" $flags
    "$trial/program" $golden
}

rm -rf "$trial"
install_into alone "$DECODER_ONLY"
for test in calls streams; do
    compile tests/$test.c $(pkg-config --cflags --libs bolz)
    $RUNNER "$trial/program" $golden
done
compile examples/range.c -static $(pkg-config --static --cflags --libs bolz)
"$trial/program" $golden/orders.seekable.bolz 100000 50 | cmp -i 0:100000 -n 50 - $golden/orders
links_beside_others
# The header is right without pkg-config too.
diff <(declared -I"$prefix/include") <(exported "$prefix/lib/libbolz.a")

if [ "$DECODER_ONLY" ]; then
    leads_to bolz bolz-decoder
    leads_to bolz-decoder bolz-decoder
    [ ! -e "$prefix/lib/libbolz.so.0" ]
else
    leads_to bolz bolz
    install_into decoder-first 1
    install_into decoder-first ''
    leads_to bolz bolz
    leads_to bolz-decoder bolz-decoder
    install_into alone 1
    leads_to bolz bolz
    leads_to bolz-decoder bolz-decoder
fi
