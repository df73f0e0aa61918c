"""`lifesign firmware` writes the module itself."""

VERSION: str
BUILD: str
