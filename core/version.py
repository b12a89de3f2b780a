"""The release number, stored in every file written."""

VERSION = "0.4.0"
