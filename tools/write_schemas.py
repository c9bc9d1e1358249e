"""Write schemas/ from the settings: python -m tools.write_schemas"""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from tools.steps import ROOT
from vmm_core.analysis.sweep import kinds as study_kinds
from vmm_core.cli.file_kinds import KINDS
from vmm_core.support import catalogue
from vmm_core.support.output import write_text

SCHEMAS = ROOT / "schemas"
_SHORTHAND = {"type": ["string", "boolean", "number", "array", "null"]}


class _ForEditors(GenerateJsonSchema):
    """A file may leave any key to the one that it extends, and may use shorthands. `vmm check` has the last word."""

    def field_is_required(self, field: Any, total: bool) -> bool:
        return False

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def function_before_schema(self, schema: Any) -> Any:
        inner = super().function_before_schema(schema)
        only_refuses = schema["function"]["function"].__name__.startswith("_refuse")
        if only_refuses or "properties" in inner:
            return inner
        one_item = [each["items"] for each in inner.get("anyOf", []) if "items" in each]
        return {"anyOf": [inner, *one_item, _SHORTHAND]}

    def tuple_schema(self, schema: Any) -> Any:
        whole = super().tuple_schema(schema)
        by_number = {"type": "object", "additionalProperties": whole.get("items", True)}
        return {"anyOf": [whole, by_number]} if "$ref" in whole.get("items", {}) else whole


def file_classes() -> dict[str, Any]:
    studies = {f"study-{name}": module.Study for name, module in catalogue.modules(study_kinds).items()}
    return {name: kind.settings for name, kind in KINDS.items() if name != "study"} | studies


def schema_texts() -> dict[str, str]:
    texts = {}
    for name, settings in file_classes().items():
        schema = settings.model_json_schema(schema_generator=_ForEditors)
        schema["properties"]["extends"] = {"type": "string", "description": "A bundled name or a file to start from."}
        if name == "vehicle":  # Its reader puts a cell's file in the place of that file's name.
            schema["$defs"]["Battery"]["properties"]["cell"]["anyOf"].append({"type": "string"})
        schema = {"$schema": _ForEditors.schema_dialect, **schema, "title": f"vmm {name}"}
        texts[f"{name}.json"] = json.dumps(schema, indent=1, ensure_ascii=False) + "\n"
    return texts


if __name__ == "__main__":
    for file, text in schema_texts().items():
        write_text(SCHEMAS / file, text)
