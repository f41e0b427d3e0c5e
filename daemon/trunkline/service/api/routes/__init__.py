"""One module for each resource. A function's name and docstring go into the OpenAPI document."""
