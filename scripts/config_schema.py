"""Prints schemas/config.schema.json, from the classes that validate trunkline.toml."""

import json

from pydantic.json_schema import GenerateJsonSchema

from trunkline.service.config_keys import Keys


class WithoutNull(GenerateJsonSchema):
    """TOML has no null: an optional key is left out."""

    def nullable_schema(self, schema):
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema):
        if schema["default"] is None:
            return self.generate_inner(schema["schema"])
        return super().default_schema(schema)

    def field_title_should_be_set(self, schema):
        return False


schema = Keys.model_json_schema(schema_generator=WithoutNull) | {"title": "trunkline.toml"}
print(json.dumps({"$schema": WithoutNull.schema_dialect, **schema}, indent=2))
