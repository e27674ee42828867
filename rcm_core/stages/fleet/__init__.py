"""The register, and the assets in service."""
