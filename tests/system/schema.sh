#!/bin/bash
# The JSON Schema knows the same keys and words as the reader, and takes every example.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need_python jsonschema yaml

"$PYTHON" "$SOURCE/tests/support/check_schema.py" "$SOURCE"
