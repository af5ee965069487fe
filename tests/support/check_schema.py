"""Holds the JSON Schema of studies against the reader and the examples: check_schema.py SOURCE

The reader is asked what it knows. At each place that the schema describes it is given a key and a
word that do not exist, and its refusals list those that it takes there.
"""
import copy
import json
import pathlib
import re
import subprocess
import sys

import jsonschema
import yaml

SOURCE = pathlib.Path(sys.argv[1])
SCHEMA_FILE = "schema/study.schema.json"
SCHEMA = json.loads((SOURCE / SCHEMA_FILE).read_text(encoding="utf-8"))
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
NONSENSE = "zzqqzz"
BASE = {
    "inputs": [{"name": "x", "distribution": "uniform", "lower": 0, "upper": 1}],
    "outputs": [{"name": "y"}],
    "model": {"command": "true"},
    "method": {"name": "classic"},
    "stop": {"runs": 50},
}
faults = []


class Loader(yaml.SafeLoader):
    """Takes 12e9 for a number, as YAML 1.2 and editors do."""


Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "-+.0123456789"
)


def read(study):
    """What the reader says of a study, which is nothing if it takes it."""
    pathlib.Path("probe.yaml").write_text(json.dumps(study), encoding="utf-8")
    command = ["dalpce", "submit", "probe.yaml", "--dry-run"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done.stderr if done.returncode else ""


def changed(study, path, value):
    if not path:
        return value
    step = path[0]
    if step == 0:
        return [changed(study[0] if isinstance(study, list) else None, path[1:], value)]
    study = copy.copy(study) if isinstance(study, dict) else {}
    study[step] = changed(study.get(step), path[1:], value)
    return study


def listed(study, path, value):
    """The keys or words that the reader offers in place of the nonsense."""
    found = re.search(f"'{NONSENSE}'; expected one of: (.*)", read(changed(study, path, value)))
    return set(found[1].split(", ")) if found else set()


def forms(node, pointer):
    """A part of the schema and all that it refers to, each with its JSON pointer."""
    yield node, pointer
    if "$ref" in node:
        yield from forms(SCHEMA["definitions"][node["$ref"].split("/")[-1]], node["$ref"])
    for keyword in ("anyOf", "allOf"):
        for i, other in enumerate(node.get(keyword, [])):
            yield from forms(other, f"{pointer}/{keyword}/{i}")


def studies_for(path):
    """An input's keys depend on its distribution."""
    if path[:2] != ("inputs", 0) or len(path) > 2:
        return [BASE]
    where = ("inputs", 0, "distribution")
    bare = changed(BASE, where[:2], {"name": "x"})
    return [changed(bare, where, family) for family in listed(BASE, where, NONSENSE)]


def compare(path, what, reader, schema, pointer):
    place = ".".join(str(step) for step in path if step != 0) or "the top of a study"
    for word in sorted(reader - schema):
        faults.append(
            f"The reader takes the {what} '{word}' at {place}: add it to {SCHEMA_FILE}, "
            f"under {pointer}"
        )
    for word in sorted(schema - reader):
        faults.append(f"{SCHEMA_FILE}, {pointer}: the reader takes no {what} '{word}' at {place}")


def walk(node, pointer, path):
    all_forms = list(forms(node, pointer))
    keys, words, inner = set(), set(), []
    keys_at, words_at = f"{pointer}/properties", f"{pointer}/enum"
    for form, at in all_forms:
        if "enum" in form:
            words |= {json.dumps(word).strip('"') for word in form["enum"]}
            words_at = f"{at}/enum"
        if "properties" in form:
            keys, keys_at = keys | set(form["properties"]), f"{at}/properties"
            inner += [(part, f"{keys_at}/{key}", key) for key, part in form["properties"].items()]
        if isinstance(form.get("additionalProperties"), dict):
            inner.append((form["additionalProperties"], f"{at}/additionalProperties", "y"))
        if isinstance(form.get("items"), dict):
            inner.append((form["items"], f"{at}/items", 0))
    if not any(isinstance(form.get("additionalProperties"), dict) for form, _ in all_forms):
        known = set()
        for study in studies_for(path):
            known |= listed(study, path + (NONSENSE,), 1)
        compare(path, "key", known, keys, keys_at)
    compare(path, "word", listed(BASE, path, NONSENSE), words, words_at)
    for part, at, step in inner:
        walk(part, at, path + (step,))


def examples():
    for file in sorted((SOURCE / "jobs").rglob("*.yaml")):
        yield file, file.read_text(encoding="utf-8")
    for page in [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]:
        for block in re.findall(r"^```yaml\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
            yield page, block


def check_examples():
    count = 0
    for count, (file, text) in enumerate(examples(), 1):
        for error in VALIDATOR.iter_errors(yaml.load(text, Loader)):
            place = ".".join(map(str, error.absolute_path))
            faults.append(f"{file}: {place}: {SCHEMA_FILE} says: {error.message}")
    assert count >= 10, "the examples were not found"


def check_refusals():
    assert VALIDATOR.is_valid(BASE) and not read(BASE), read(BASE)
    for path, value in [
        (("stpo",), {}),
        (("inputs", 0, "lower"), "low"),
        (("inputs", 0, "distribution"), "constant"),
        (("outputs",), []),
        (("outputs",), [{"value": "x"}]),
        (("define",), {"g": [1]}),
        (("model", "builtin"), "toy"),
        (("model", "retries"), 101),
        (("model", "results", "y", "pick"), 0),
        (("stop", "runs"), 50.5),
        (("stop", "error"), 2),
        (("method", "degree"), 31),
    ]:
        study = changed(BASE, path, value)
        if VALIDATOR.is_valid(study) or not read(study):
            faults.append(f"Both the schema and the reader should refuse {value} at {path}")


jsonschema.Draft7Validator.check_schema(SCHEMA)
walk(SCHEMA, "#", ())
check_examples()
check_refusals()
sys.exit("\n".join(faults) or None)
