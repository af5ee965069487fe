#!/bin/bash
# Help, the version, and bad usage, for every command.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"

exits 0 dalpce --version
has out '^dalpce [0-9]+\.[0-9]+\.[0-9]+$'
exits 2 dalpce
has err '^Usage'
exits 0 dalpce --help
mapfile -t names < <(awk '/^  [a-z]/ { print $1 }' out)
[ ${#names[@]} -ge 12 ] || fail "only these commands are listed: ${names[*]}"

for name in "${names[@]}"; do
    exits 0 dalpce "$name" --help
    has out "^Usage: dalpce $name "
    has "$SOURCE/docs/commands.md" "\`${name}[ \`]"
    while read -r option; do
        has "$SOURCE/docs/commands.md" "$option"
    done < <(awk '/^  --/ { print $1 }' out)
    bad_usage=()
    [ "$name" != launcher ] || bad_usage=(surplus)
    exits 2 dalpce "$name" "${bad_usage[@]}"
    has err "^Usage: dalpce $name "
    [ ! -s out ] || fail "$name wrote bad usage to standard output"
done

refused() {
    exits 2 dalpce "${@:2}"
    has err "$1"
}

refused "did you mean predict" perdict
refused "did you mean --error" predict a b --eror
refused "unexpected argument 'c'" predict a b c
refused "takes no value" predict a b --error=1
refused "needs a value" validate a --runs --json
refused "given twice" validate a --runs 5 --runs=6
refused "either a table or --runs" validate a
refused "^dalpce: -nothing" runs -- -nothing

if dalpce --help >/dev/full 2>err; then
    fail "a full disk went unnoticed"
fi
has err "standard output"
