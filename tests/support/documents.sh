# shellcheck shell=bash
# For system tests that run what the manual prints.

# example PAGE LANGUAGE [WORD]: the first block of that language whose first line has the word.
example() {
    awk -v fence='```'"$2" -v word="${3:-}" '
        inside && /^```/ { if (wanted) exit; inside = 0 }
        inside && ++line == 1 { wanted = word == "" || index($0, word) }
        inside && wanted { print }
        $0 == fence { inside = 1; line = 0 }
        END { exit !wanted }' "$SOURCE/docs/$1" || fail "$1 has no such example in $2"
}

# near VALUE EXPECTED TOLERANCE
near() {
    [[ $1 =~ ^-?[0-9.] ]] && awk -v a="$1" -v b="$2" -v most="$3" \
        'BEGIN { exit !(a - b <= most && b - a <= most) }' && return
    fail "'$1' is not within $3 of $2"
}
