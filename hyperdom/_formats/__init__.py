"""Reading graphs from files. See docs/formats.md."""
