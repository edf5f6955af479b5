"""What one OpenAPI schema takes away from the clients of an earlier one. Additions are no break."""

import math

LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")
OTHER_RULES = ("pattern", "format", "multipleOf", "uniqueItems")


def breaks(released, current):
    before, after = operations(released), operations(current)
    return list(each_kept(before, after, "", operation_breaks))


def operations(document):
    paths = inlined(document["paths"], document)
    return {f"{method} {path}": found for path in paths for method, found in paths[path].items()}


def inlined(node, document):
    """Without references, so that a model may be renamed."""
    if isinstance(node, list):
        return [inlined(item, document) for item in node]
    if not isinstance(node, dict):
        return node
    own = {key: inlined(value, document) for key, value in node.items() if key != "$ref"}
    if "$ref" not in node:
        return own
    _, section, kind, name = node["$ref"].split("/")
    return inlined(document[section][kind][name], document) | own


def each_kept(old, new, place, check):
    for name in old:
        here = f"{place} {name}".strip()
        yield from check(old[name], new[name], here) if name in new else [f"{here}: removed"]


def operation_breaks(old, new, place):
    before, after = inputs(old), inputs(new)
    yield from each_kept(before, after, place, lambda a, b, at: request_breaks(a["schema"], b["schema"], at))
    for name, given in after.items():
        if given.get("required") and not before.get(name, {}).get("required"):
            yield f"{place} {name}: now required"
    for way in old.get("security", [{}]):
        if way not in new.get("security", [{}]):
            yield f"{place}: access by {list(way) or 'no key'} removed"
    # An error that can no longer happen breaks nobody.
    promised = outputs(old, [code for code in old["responses"] if code < "400" or code in new["responses"]])
    yield from each_kept(promised, outputs(new, new["responses"]), place, response_breaks)


def inputs(operation):
    found = {f"{given['in']} {given['name']}": given for given in operation.get("parameters", ())}
    body = operation.get("requestBody", {})
    for number, (media, content) in enumerate(body.get("content", {}).items()):
        # A required body may gain further media types.
        found[media] = content | {"required": body.get("required") and number == 0}
    return found


def outputs(operation, codes):
    found = {code: {} for code in codes}
    for code in codes:
        response = operation["responses"][code]
        for name, part in (response.get("content", {}) | response.get("headers", {})).items():
            found[f"{code} {name}"] = part["schema"]
    return found


def request_breaks(old, new, place):
    """Every form that could be sent is still taken, and means the same."""
    if "default" in old and new.get("default") != old["default"]:
        yield f"{place}: default changed"
    for sent in forms(old):
        tries = [list(request_form_breaks(sent, taken, place)) for taken in forms(new) if fits(sent, taken)]
        yield from min(tries, key=len, default=[f"{place}: no longer takes {sent.get('type')}"])


def request_form_breaks(old, new, place):
    if choices(new) and not (choices(old) and choices(old) <= choices(new)):
        yield f"{place}: fewer values"
    tightened = [key for key in LOWER_BOUNDS if new.get(key, -math.inf) > old.get(key, -math.inf)]
    tightened += [key for key in UPPER_BOUNDS if new.get(key, math.inf) < old.get(key, math.inf)]
    tightened += [key for key in OTHER_RULES if key in new and new[key] != old.get(key)]
    yield from (f"{place}: {key} tightened" for key in tightened)
    for name in sorted({*new.get("required", ())} - {*old.get("required", ())}):
        yield f"{place} {name}: now required"
    yield from part_breaks(old, new, place, request_breaks)


def response_breaks(old, new, place):
    """Every form that can come back is one that was announced."""
    for given in forms(new):
        tries = [list(response_form_breaks(read, given, place)) for read in forms(old) if fits(given, read)]
        yield from min(tries, key=len, default=[f"{place}: may now be {given.get('type')}"])


def response_form_breaks(old, new, place):
    if choices(new) and not choices(old) <= choices(new):
        yield f"{place}: fewer values"
    if "format" in old and new.get("format") != old["format"]:
        yield f"{place}: format changed"
    for name in sorted({*old.get("required", ())} - {*new.get("required", ())}):
        yield f"{place} {name}: now optional"
    yield from part_breaks(old, new, place, response_breaks)


def part_breaks(old, new, place, check):
    yield from each_kept(old.get("properties", {}), new.get("properties", {}), place, check)
    for number in range(max(len(old.get("prefixItems", ())), len(new.get("prefixItems", ()))) or 1):
        before, after = item(old, number), item(new, number)
        if before or after:
            yield from check(before, after, f"{place}[]")


def item(array, number):
    leading = array.get("prefixItems", ())
    return leading[number] if number < len(leading) else array.get("items", {})


def forms(schema):
    """The alternatives of a union, each with one type."""
    shared = {key: value for key, value in schema.items() if key not in ("anyOf", "oneOf")}
    if branches := schema.get("anyOf") or schema.get("oneOf"):
        return [form for branch in branches for form in forms(shared | branch)]
    if isinstance(schema.get("type"), list):
        return [schema | {"type": name} for name in schema["type"]]
    return [schema]


def fits(written, read):
    types = written.get("type"), read.get("type")
    return types[1] in (None, types[0]) or types == ("integer", "number")


def choices(form):
    return {form["const"]} if "const" in form else set(form.get("enum", ()))
