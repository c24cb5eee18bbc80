"""The page's script and styles use nothing that Chromium 78 lacks. `.ci/run` installs acorn and MDN's data."""

import json
import os
import re
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path

import pytest

from tests.helpers import ROOT

OLDEST = 78
NO_INTERFACES = ("dataset", "style", "status")
"""What the script reads of these are names of our own, or of CSS."""
STATIC = ROOT / "emissions_batch" / "ui" / "page" / "static"


@pytest.fixture(scope="module")
def acorn():
    if not (found := shutil.which("acorn")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("acorn is not installed")
    return Path(found)


@pytest.fixture(scope="module")
def mdn(acorn):
    return json.loads((acorn.parent.parent / "@mdn" / "browser-compat-data" / "data.json").read_text("utf-8"))


def since(feature):
    """The first version with it, unprefixed and without a flag."""
    support = feature["__compat"]["support"]["chrome"]
    plain = [own for own in (support if isinstance(support, list) else [support]) if not {"flags", "prefix"} & set(own)]
    return min(
        (float(str(own["version_added"] or "inf").lstrip("≤").replace("preview", "inf")) for own in plain), default=999
    )


def nodes(tree):
    if isinstance(tree, dict):
        yield tree
    for child in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from nodes(child)


def too_new_in_script(script, acorn, mdn):
    """A name is too new if every interface that has it got it late. Chromium 78 has all of ECMAScript 2019."""
    parsed = subprocess.run([acorn, "--ecma2019"], input=script.encode(), capture_output=True)
    if parsed.returncode:
        return ["syntax"]
    versions = defaultdict(list)
    for name, interface in (mdn["api"] | mdn["javascript"]["builtins"]).items():
        for member, feature in {name: interface, **interface}.items():
            if "__compat" in feature and member != "__compat":
                versions[member.removesuffix("_static")].append(since(feature))
    tree, found = list(nodes(json.loads(parsed.stdout))), set()
    for node in tree:
        if node.get("type") == "MemberExpression" and not node["computed"]:
            owner = node["object"].get("property", node["object"]).get("name")
            found |= set() if owner in NO_INTERFACES else {node["property"]["name"]}
        elif node.get("type") in ("CallExpression", "NewExpression"):
            found |= {node["callee"].get("name")} & {*mdn["api"], *mdn["api"]["Window"], *mdn["javascript"]["builtins"]}
    too_new = sorted(name for name in found & versions.keys() if min(versions[name]) > OLDEST)
    with_button = any(n.get("callee", {}).get("name") == "FormData" and len(n["arguments"]) > 1 for n in tree)
    return too_new + ["FormData with a button"] * with_button + too_new_in_selectors(script, mdn)


def too_new_in_selectors(text, mdn):
    selectors = mdn["css"]["selectors"]
    found = [name for name in re.findall(r"[\w\])]::?([a-z-]+)", text) if name in selectors]
    compound = re.findall(r":not\([^)]*[ ,>][^)]*\)", text)  # from 88
    return [f":{name}" for name in found if since(selectors[name]) > OLDEST] + compound


def too_new_in_styles(styles, mdn):
    found, properties = [], mdn["css"]["properties"]
    for selector, block in re.findall(r"([^{}]*)\{([^{}]*)\}", re.sub(r"/\*.*?\*/", "", styles)):
        found += too_new_in_selectors(selector, mdn)
        own = dict(re.findall(r"([a-z-]+): ([^;]+);", block))
        for name, value in own.items():
            known = properties.get(name, {})
            features = [known, *(known.get(word) for word in value.split())]
            found += [f"{name}: {value}" for feature in features if feature and since(feature) > OLDEST]
        found += ["gap in a flex box"] * ("gap" in own and "flex" in own.get("display", ""))
        found += re.findall(r"\b(?:min|max|clamp)\(", block)  # from 79
    return found


def test_nothing_is_too_new(acorn, mdn):
    assert too_new_in_script((STATIC / "page.js").read_text("utf-8"), acorn, mdn) == []
    assert too_new_in_styles((STATIC / "page.css").read_text("utf-8"), mdn) == []


def test_what_is_too_new_is_found(acorn, mdn):
    assert too_new_in_script("a?.b", acorn, mdn) == ["syntax"]
    script = "a.inert = true; a.replaceChildren(); new FormData(form, event.submitter);"
    assert too_new_in_script(script, acorn, mdn) == ["inert", "replaceChildren", "submitter", "FormData with a button"]
    styles = "td:has(a) { inset: 0; overflow-wrap: anywhere; display: flex; gap: 1px; }"
    assert too_new_in_styles(styles, mdn) == [":has", "inset: 0", "overflow-wrap: anywhere", "gap in a flex box"]
