"""The OpenAPI document, tidied so that generated clients are clean."""

import json
from typing import Any

from fastapi import FastAPI

from dcggm_jobs.problems import Problem


def install_schema(app: FastAPI) -> None:
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        if app.openapi_schema is None:
            _tidy(generate())
        return generate()

    app.openapi = openapi  # type: ignore[method-assign]


def schema_text(app: FastAPI) -> str:
    return json.dumps(app.openapi(), indent=2, ensure_ascii=False) + "\n"


def _tidy(document: dict[str, Any]) -> None:
    schemas = document["components"]["schemas"]
    schemas["Problem"] = Problem.model_json_schema()
    for path in document["paths"].values():
        for operation in path.values():
            _name_request_body(operation, schemas)
            if "security" in operation:
                operation["security"].append({})  # a service without keys asks for none
    for schema in schemas.values():
        for field in schema.get("properties", {}).values():
            # Generators name a field's inline type after its title, so equal titles would collide.
            field.pop("title", None)
            # openapi-python-client fails on the other members of a union that has a `const`.
            for member in field.get("anyOf", ()):
                if "const" in member:
                    member["enum"] = [member.pop("const")]
            if field.get("default", ...) is None:
                del field["default"]
    document["components"]["schemas"] = dict(sorted(schemas.items()))


def _name_request_body(operation: dict[str, Any], schemas: dict[str, Any]) -> None:
    """Move the schema that `json_body` wrote inline to the components."""
    body = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
    if "properties" in (schema := body.get("schema", {})):
        for name, model in (schema.pop("$defs", {}) | {schema["title"]: schema}).items():
            schemas[name] = model
            for field in model.get("properties", {}).values():
                _describe_default(field)
        body["schema"] = {"$ref": f"#/components/schemas/{schema['title']}"}


def _describe_default(field: dict[str, Any]) -> None:
    """openapi-typescript would make a field with a `default` compulsory, so it is given in words."""
    if (default := field.pop("default", None)) is not None:
        field["description"] = f"{field.get('description', '')} Default: {json.dumps(default)}.".lstrip()
