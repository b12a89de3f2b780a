"""`python -m torusscope`, the same as the `torusscope` command."""

from .app.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
