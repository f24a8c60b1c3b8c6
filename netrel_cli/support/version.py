"""The release number, read by the build and by `netrel --version`."""

__version__ = "1.2.0"
