#!/bin/sh
# Builds the programs whose C is snapshotted. They are kept in the repository, so that no compiler's release changes the C.
set -eu
cd "$(dirname "$0")"
library="-s -shared -fPIC -nostartfiles -Wl,-z,noseparate-code"
gcc -O2 $library store.c -o store.x86_64-O2.bin
gcc -O0 $library store.c -o store.x86_64-O0.bin
i686-linux-gnu-gcc -O2 $library store.c -o store.i686-O2.bin
gcc -O2 $library calculator.c -o calculator.x86_64-O2.bin
aarch64-linux-gnu-gcc -O2 $library -Wl,-z,max-page-size=4096 calculator.c -o calculator.aarch64-O2.bin
gcc -O2 -s copier.c -o copier.x86_64-O2.bin
clang -O2 -s copier.c -o copier.x86_64-clang.bin
chmod -x ./*.bin
