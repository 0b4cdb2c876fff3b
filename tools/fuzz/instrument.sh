#!/bin/sh
# Wraps rustc to give libFuzzer the coverage of Lyndex, and of none of its dependencies.
case " $* " in
*" --crate-name lyndex "* | *" --crate-name lyndex_fuzz "*)
    exec "$@" -C passes=sancov-module \
        -C llvm-args=-sanitizer-coverage-level=3 \
        -C llvm-args=-sanitizer-coverage-inline-8bit-counters \
        -C llvm-args=-sanitizer-coverage-pc-table
    ;;
*) exec "$@" ;;
esac
