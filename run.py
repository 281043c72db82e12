"""The `mapfasp` command, run from a checkout."""

from mapfasp.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
