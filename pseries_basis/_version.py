"""The version, where the build can read it without starting Sage."""

VERSION = "0.2.0"
